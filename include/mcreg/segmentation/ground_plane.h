#pragma once

#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>
#include <mcreg/core/statistics.h>
#include <mcreg/core/table.h>
#include <mcreg/segmentation/ground.h>

#include <random>

namespace mcreg::detail {

inline Eigen::Matrix3d levelling(const Attitude& attitude) {
  return (Eigen::AngleAxisd(attitude.pitch, Eigen::Vector3d::UnitY()) *
          Eigen::AngleAxisd(attitude.roll, Eigen::Vector3d::UnitX()))
      .toRotationMatrix();
}

/// The attitude of a sensor that sees `up` as the vertical.
inline Attitude attitudeOf(const Eigen::Vector3d& up) {
  return {std::atan2(up.y(), up.z()), std::atan2(-up.x(), std::hypot(up.y(), up.z()))};
}

/// The ground around the sensor, as a plane in the sensor's frame: normal · p + height = 0.
struct GroundPlane {
  Eigen::Vector3d normal = Eigen::Vector3d::UnitZ();
  double height = 0;
};

using PointList = std::vector<Eigen::Vector3d>;

inline constexpr double kSteepestGround = 30 * kDegree;
inline constexpr double kOnGround = 0.15;  // Metres: a kerb, or the camber of a road.
inline constexpr std::size_t kLeastGroundPoints = 12;

/// The points in each occupied bin of a coarse polar grid, lowest first. Its rings widen with range, so that near
/// ground counts most.
inline std::vector<PointList> sortIntoBins(const PointList& points, const Eigen::Matrix3d& to_level) {
  constexpr int kSectors = 24, kRings = 16;
  std::vector<double> ranges;
  ranges.reserve(points.size());
  for (const Eigen::Vector3d& p : points) ranges.push_back((to_level * p).head<2>().norm());
  const double reach = 1.25 * quantile(ranges, 0.8) + 1e-9;

  std::vector<int> places(points.size());
  forEachIndex(points.size(), 512, [&](std::size_t i) {
    const Eigen::Vector3f p = (to_level * points[i]).cast<float>();
    const auto ring = static_cast<int>(kRings * std::sqrt(std::min(1.0, p.head<2>().norm() / reach)));
    const int sector =
        std::min(kSectors - 1, static_cast<int>((std::atan2(p.y(), p.x()) / (2 * kPi) + 0.5) * kSectors));
    places[i] = ring < kRings ? sector * kRings + ring : -1;
  });
  std::vector<PointList> bins(std::size_t{kSectors} * kRings);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (places[i] < 0) continue;
    PointList& bin = bins[places[i]];
    bin.push_back(points[i]);
    if (to_level.row(2).dot(points[i] - bin.front()) < 0) std::swap(bin.front(), bin.back());
  }
  bins.erase(std::remove_if(bins.begin(), bins.end(), [](const PointList& bin) { return bin.empty(); }), bins.end());
  return bins;
}

/// Planes through three of the points each, that could be the ground.
inline std::vector<GroundPlane> drawGroundPlanes(const PointList& points, const Eigen::Vector3d& up, double height) {
  std::vector<GroundPlane> planes;
  std::mt19937 random(1);  // The same scan must give the same plane.
  for (int trial = 0; trial < 200; ++trial) {
    const Eigen::Vector3d& a = points[random() % points.size()];
    const Eigen::Vector3d& b = points[random() % points.size()];
    const Eigen::Vector3d& c = points[random() % points.size()];
    Eigen::Vector3d normal = (b - a).cross(c - a).normalized();
    if (normal.dot(up) < 0) normal = -normal;
    const GroundPlane plane{normal, -normal.dot(a)};
    // A scan in a vehicle's own frame has its origin on the ground; none has it underneath.
    const bool plausible = height > 0 ? std::abs(plane.height - height) < 3 * kOnGround : plane.height > -2 * kOnGround;
    if (normal.dot(up) >= std::cos(kSteepestGround) && plausible) planes.push_back(plane);
  }
  return planes;
}

/// Points on the plane speak for it. Those under it speak against it, since little lies below the ground.
inline double groundSupport(const GroundPlane& plane, const Table& points) {
  const Eigen::Vector3f normal = (plane.normal / kOnGround).cast<float>();
  const auto row = [&](int k) { return Eigen::ArrayXf::Map(points[k], static_cast<Eigen::Index>(points.size())); };
  const Eigen::ArrayXf heights =
      normal.x() * row(0) + normal.y() * row(1) + normal.z() * row(2) + static_cast<float>(plane.height / kOnGround);
  return (1 - heights.square()).max(0.0F).sum() - 0.5 * static_cast<double>((heights < -2).count());
}

/// One step of least squares with Tukey's weights. Nothing if the points on the plane are too few, or on a line, as
/// the foot of a wall is.
inline std::optional<GroundPlane> refineGround(const GroundPlane& plane, const PointList& points) {
  const Eigen::Vector3d u = plane.normal.unitOrthogonal(), v = plane.normal.cross(u);
  Eigen::Matrix3d normal_matrix = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& p : points) {
    const double height = plane.normal.dot(p) + plane.height;
    const double weight = square(std::max(0.0, 1 - square(height / (1.5 * kOnGround))));
    const Eigen::Vector3d row(u.dot(p), v.dot(p), 1);
    normal_matrix += weight * row * row.transpose();
    right -= weight * height * row;
  }
  const double count = normal_matrix(2, 2);
  if (count < kLeastGroundPoints) return std::nullopt;
  const Eigen::Vector2d mean = normal_matrix.topRightCorner<2, 1>() / count;
  const Eigen::Matrix2d spread = normal_matrix.topLeftCorner<2, 2>() / count - mean * mean.transpose();
  if (!(spread.determinant() > square(kOnGround) * spread.trace())) return std::nullopt;
  const Eigen::Vector3d change = normal_matrix.inverse() * right;
  const Eigen::Vector3d normal = plane.normal + change[0] * u + change[1] * v;
  return GroundPlane{normal.normalized(), (plane.height + change[2]) / normal.norm()};
}

/// The lower edges of walls can lie in a plane too; the ground has little directly above it.
inline bool isSurface(const GroundPlane& plane, const std::vector<PointList>& bins) {
  std::size_t on = 0, above = 0;
  for (const PointList& bin : bins) {
    if (std::abs(plane.normal.dot(bin.front()) + plane.height) > kOnGround) continue;
    for (const Eigen::Vector3d& p : bin) {
      const double rise = plane.normal.dot(p - bin.front()) / (2 * kOnGround);
      on += rise < 1 ? 1 : 0;
      above += rise >= 1 && rise < 2 ? 1 : 0;
    }
  }
  return on > 3 * above;
}

/// The plane within 30° of `up` that most low points near the sensor lie on, and few under. `points` are in metres from
/// the sensor. A `height` above 0 is the sensor's known one.
inline std::optional<GroundPlane> findGroundPlane(const PointList& points, const Eigen::Vector3d& up, double height) {
  const std::vector<PointList> bins = sortIntoBins(points, levelling(attitudeOf(up)));
  PointList low;
  for (const PointList& bin : bins) low.push_back(bin.front());
  if (low.size() < kLeastGroundPoints) return std::nullopt;

  const std::vector<GroundPlane> planes = drawGroundPlanes(low, up, height);
  std::vector<double> votes(planes.size());
  Table voters(3, low.size());
  for (std::size_t i = 0; i < low.size(); ++i) voters.setVector(0, i, low[i].cast<float>());
  forEachIndex(planes.size(), 64, [&](std::size_t i) { votes[i] = groundSupport(planes[i], voters); });
  const auto winner = std::max_element(votes.begin(), votes.end());
  if (winner == votes.end() || !(*winner > 0)) return std::nullopt;
  std::optional<GroundPlane> best = planes[winner - votes.begin()];
  for (int round = 0; round < 8 && best; ++round) best = refineGround(*best, low);
  return best && isSurface(*best, bins) ? best : std::nullopt;
}

}  // namespace mcreg::detail
