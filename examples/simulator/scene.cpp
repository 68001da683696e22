#include "simulator/scene.h"

#include <mcreg/core/pose.h>

namespace mcreg::sim {
namespace {

using Eigen::Vector3d;

constexpr double kMiss = HUGE_VAL;

/// Three numbers on 0..1 that depend only on a cell and a seed.
Vector3d scramble(const Vector3d& cell, std::uint64_t seed) {
  std::uint64_t state = seed;
  for (int k = 0; k < 3; ++k) {
    state = (state + static_cast<std::uint64_t>(static_cast<std::int64_t>(cell[k])) + 1) * 0x9E3779B97F4A7C15ULL;
    state ^= state >> 29U;
  }
  return Vector3d(state & 0xFFFFU, state >> 16U & 0xFFFFU, state >> 32U & 0xFFFFU) / 0xFFFF;
}

/// The nearer root above 0 of a t² + 2 b t + c.
double firstRoot(double a, double b, double c) {
  const double discriminant = b * b - a * c;
  if (discriminant < 0 || a == 0) return kMiss;
  const double near = (-b - std::sqrt(discriminant)) / a;
  return near > 0 ? near : (-b + std::sqrt(discriminant)) / a;
}

}  // namespace

Texture plain(float red, float green, float blue) {
  return [color = Eigen::Vector3f(red, green, blue)](const Vector3d& /*position*/) { return color; };
}

/// Each place takes the colour of the nearest of some sites, one scattered in each cell of a lattice.
Texture mosaic(double size, unsigned seed) {
  return [size, seed](const Vector3d& position) -> Eigen::Vector3f {
    const Vector3d p = position / size, first = (p.array() - 0.5).floor();
    Vector3d owner = first;
    double nearest = kMiss;
    for (unsigned corner = 0; corner < 8; ++corner) {
      const Vector3d cell = first + Vector3d(corner & 1U, corner >> 1U & 1U, corner >> 2U);
      const double distance = (cell + 0.7 * scramble(cell, seed) + Vector3d::Constant(0.15) - p).squaredNorm();
      if (distance < nearest) {
        nearest = distance;
        owner = cell;
      }
    }
    return (0.1 + 0.8 * scramble(owner, seed + 7919ULL).array()).cast<float>();
  };
}

Texture checks(double size) {
  return [size](const Vector3d& position) -> Eigen::Vector3f {
    const bool even = std::fmod(std::abs((position.array() / size + 0.37).floor().sum()), 2) == 0;
    return even ? Eigen::Vector3f(0.85F, 0.8F, 0.7F) : Eigen::Vector3f(0.15F, 0.25F, 0.4F);
  };
}

Body plane(const Vector3d& normal, double offset, Texture texture, Kind kind) {
  return {[=](const Vector3d& o, const Vector3d& d) { return (offset - normal.dot(o)) / normal.dot(d); },
          std::move(texture),
          kind,
          {}};
}

Body box(const Vector3d& low, const Vector3d& high, Texture texture, double yaw, Kind kind) {
  const Vector3d middle = (low + high) / 2, half = (high - low) / 2;
  const Eigen::Matrix3d undo = pose(0, 0, 0, -yaw).linear();
  const auto distance = [=](const Vector3d& o, const Vector3d& d) {
    const Eigen::Array3d start = undo * (o - middle), pace = (undo * d).cwiseInverse();
    const Eigen::Array3d a = (-half.array() - start) * pace, b = (half.array() - start) * pace;
    const double enter = a.min(b).maxCoeff(), leave = a.max(b).minCoeff();
    return enter > leave ? kMiss : enter > 0 ? enter : leave;
  };
  const Vector3d reach = undo.cwiseAbs() * half;
  return {distance, std::move(texture), kind, {middle - reach, middle + reach}};
}

Body ball(const Vector3d& center, double radius, Texture texture) {
  const auto distance = [=](const Vector3d& o, const Vector3d& d) {
    return firstRoot(1, d.dot(o - center), (o - center).squaredNorm() - radius * radius);
  };
  return {distance, std::move(texture), Kind::Object, {center.array() - radius, center.array() + radius}};
}

Body tube(double radius, Texture texture) {
  const auto distance = [=](const Vector3d& o, const Vector3d& d) {
    return firstRoot(d.tail<2>().squaredNorm(), d.tail<2>().dot(o.tail<2>()),
                     o.tail<2>().squaredNorm() - radius * radius);
  };
  return {distance, std::move(texture), Kind::Object, {}};
}

Body terrain(std::function<double(double, double)> height, Texture texture) {
  const auto distance = [height = std::move(height)](const Vector3d& o, const Vector3d& d) {
    const auto clearance = [&](double t) { return o.z() + t * d.z() - height(o.x() + t * d.x(), o.y() + t * d.y()); };
    double before = 0, after = 0;
    while (clearance(after) > 0) {
      before = after;
      after += std::max(0.2, clearance(after) / 2);
      if (after > 200) return kMiss;
    }
    for (int halving = 0; halving < 16; ++halving)
      (clearance((before + after) / 2) > 0 ? before : after) = (before + after) / 2;
    return after;
  };
  return {distance, std::move(texture), Kind::Ground, {}};
}

Eigen::Isometry3d pose(double x, double y, double z, double yaw, double pitch, double roll) {
  using detail::kDegree;
  return Eigen::Translation3d(x, y, z) * Eigen::AngleAxisd(yaw * kDegree, Vector3d::UnitZ()) *
         Eigen::AngleAxisd(pitch * kDegree, Vector3d::UnitY()) * Eigen::AngleAxisd(roll * kDegree, Vector3d::UnitX());
}

}  // namespace mcreg::sim
