#include "methods/deviations/mesh_distance.h"

#include <mcreg/core/columns.h>
#include <mcreg/core/require.h>
#include <mcreg/core/statistics.h>

#include <numeric>

namespace mcreg::detail {
namespace {

using Corners = std::array<Eigen::Vector3d, 3>;

/// Twice the area long.
Eigen::Vector3d faceNormal(const Corners& t) { return (t[1] - t[0]).cross(t[2] - t[0]); }

Eigen::Vector3d footOnSegment(const Eigen::Vector3d& point, const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return a + std::clamp((point - a).dot(b - a) / (b - a).squaredNorm(), 0.0, 1.0) * (b - a);
}

/// The nearest point of a triangle.
struct Foot {
  Eigen::Vector3d position;
  double squared_distance = HUGE_VAL;
  bool is_inside = true;  ///< Not on an edge or a corner.
};

/// It is the projection, or else lies on an edge that the point is outside of.
Foot footOn(const Corners& t, const Eigen::Vector3d& point) {
  const Eigen::Vector3d normal = faceNormal(t);
  Foot foot{point};
  for (std::size_t k = 0; k < 3; ++k) {
    const Eigen::Vector3d& next = t[(k + 1) % 3];
    if ((next - t[k]).cross(point - t[k]).dot(normal) >= 0) continue;
    const Eigen::Vector3d on_edge = footOnSegment(point, t[k], next);
    if (const double squared = (point - on_edge).squaredNorm(); squared < foot.squared_distance)
      foot = {on_edge, squared, false};
  }
  if (!foot.is_inside) return foot;
  const Eigen::Vector3d height = (point - t[0]).dot(normal) / normal.squaredNorm() * normal;
  return {point - height, height.squaredNorm(), true};
}

/// Just beside a corner, some of the triangles that meet there would count as touched and others not.
Eigen::Vector3d snapped(const Eigen::Vector3d& foot, const Corners& t, double reach) {
  for (const Eigen::Vector3d& corner : t) {
    if ((foot - corner).norm() < reach) return corner;
  }
  return foot;
}

}  // namespace

MeshDistance::MeshDistance(const CloudView& vertices, const std::vector<std::array<std::uint32_t, 3>>& triangles) {
  Eigen::AlignedBox3d bounds;
  triangles_.reserve(triangles.size());
  for (const auto& corners : triangles) {
    require(*std::max_element(corners.begin(), corners.end()) < vertices.size,
            "a triangle has a corner that is no vertex");
    const Triangle t = {positionAt(vertices, corners[0]), positionAt(vertices, corners[1]),
                        positionAt(vertices, corners[2])};
    if (!std::isnormal(faceNormal(t).squaredNorm())) continue;
    triangles_.push_back(t);
    bounds.extend(t[0]).extend(t[1]).extend(t[2]);
  }
  require(!triangles_.empty(), "the mesh has no triangle with an area");
  origin_ = bounds.center();
  tolerance_ = 1e-7 * bounds.diagonal().norm();  // About the rounding of vertices that were stored as floats.

  std::vector<Eigen::AlignedBox3d> boxes;
  boxes.reserve(triangles_.size());
  Eigen::Vector3d opening = Eigen::Vector3d::Zero();  // The normals of a closed surface add up to nothing.
  double area = 0;
  double volume = 0;
  for (Triangle& t : triangles_) {
    for (Eigen::Vector3d& corner : t) corner -= origin_;
    boxes.emplace_back(t[0]).extend(t[1]).extend(t[2]);
    opening += faceNormal(t);
    area += faceNormal(t).norm();
    volume += faceNormal(t).dot(t[0]);
  }
  if (opening.norm() < 1e-4 * area && volume < 0) outward_ = -1;
  std::vector<int> numbers(triangles_.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  boxes_.init(numbers.begin(), numbers.end(), boxes.begin(), boxes.end());
}

template <typename Visitor>
void MeshDistance::forEachNear(int node, const Eigen::Vector3d& point, const double& reach,
                               const Visitor& visit) const {
  const int* child = nullptr;
  const int* last_child = nullptr;
  const int* triangle = nullptr;
  const int* last_triangle = nullptr;
  boxes_.getChildren(node, child, last_child, triangle, last_triangle);
  for (; triangle != last_triangle; ++triangle) visit(triangles_[*triangle]);
  std::array<std::pair<double, int>, 2> next = {{{HUGE_VAL, 0}, {HUGE_VAL, 0}}};
  for (std::size_t k = 0; child != last_child; ++child)
    next.at(k++) = {boxes_.getVolume(*child).squaredExteriorDistance(point), *child};
  if (next[1].first < next[0].first) std::swap(next[0], next[1]);
  for (const auto& [squared_distance, index] : next) {
    if (squared_distance < reach) forEachNear(index, point, reach, visit);
  }
}

/// On an edge or a corner, outside is where the normals point when each is weighted by the angle of its triangle there
/// (Bærentzen and Aanæs). None on a border: inside a surface, each edge from the foot ends one triangle and starts the
/// next, so their directions cancel.
std::optional<Eigen::Vector3d> MeshDistance::pseudoNormal(const Eigen::Vector3d& foot) const {
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  Eigen::Vector3d gap = Eigen::Vector3d::Zero();
  const double reach = square(tolerance_);
  forEachNear(boxes_.getRootIndex(), foot, reach, [&](const Triangle& t) {
    if (footOn(t, foot).squared_distance > reach) return;
    double angle = 2 * kPi;
    Eigen::Vector3d sides = Eigen::Vector3d::Zero();
    for (std::size_t k = 0; k < 3; ++k) {
      const Eigen::Vector3d forward = (t[(k + 1) % 3] - t[k]).normalized();
      if ((foot - t[k]).squaredNorm() <= reach) {
        const Eigen::Vector3d backward = (t[(k + 2) % 3] - t[k]).normalized();
        angle = std::atan2(forward.cross(backward).norm(), forward.dot(backward));
        sides = forward - backward;
        break;
      }
      if ((foot - footOnSegment(foot, t[k], t[(k + 1) % 3])).squaredNorm() > reach) continue;
      angle = kPi;
      sides = 2 * forward;
    }
    normal += angle * faceNormal(t).normalized();
    gap += sides;
  });
  return gap.norm() < 0.01 ? std::optional(normal) : std::nullopt;
}

std::vector<float> MeshDistance::distances(const std::vector<Eigen::Vector3d>& points) const {
  std::vector<float> found;
  found.reserve(points.size());
  const Triangle* nearest = triangles_.data();  // That of the point before is a good bound.
  for (const Eigen::Vector3d& point : points) {
    Foot best = footOn(*nearest, point);
    forEachNear(boxes_.getRootIndex(), point, best.squared_distance, [&](const Triangle& t) {
      const Foot foot = footOn(t, point);
      if (foot.squared_distance >= best.squared_distance) return;
      best = foot;
      nearest = &t;
    });
    const double distance = std::sqrt(best.squared_distance);
    std::optional<Eigen::Vector3d> normal = faceNormal(*nearest).normalized();
    // A point that is straight above its foot has the side of that triangle.
    if (distance - std::abs(normal->dot(point - best.position)) > 1e-9 * distance && distance > tolerance_)
      normal = pseudoNormal(snapped(best.position, *nearest, 100 * tolerance_));
    found.push_back(normal ? static_cast<float>(outward_ * std::copysign(distance, normal->dot(point - best.position)))
                           : kNaN);
  }
  return found;
}

}  // namespace mcreg::detail
