#pragma once

#include <mcreg/core/thresholds.h>
#include <mcreg/covariance/surface.h>

#include <Eigen/Geometry>

namespace mcreg::detail {

/// The lines of sight of a scan from one place. What lies on one, short of its end, stands where the sensor saw
/// nothing.
class Rays {
 public:
  Rays() = default;

  /// Rays from `sensor` to points of `surface`, in its coordinates, about `spacing` apart at their ends. Each ray
  /// speaks for what lies within that spacing of it.
  Rays(const Surface& surface, const Eigen::Vector3f& sensor, double spacing);

  bool empty() const { return directions_.size() == 0; }
  const Eigen::Vector3f& sensor() const { return sensor_; }

  /// The share of the scan's points that its own other rays pass through. From the true place, that is only outlines
  /// and leaves.
  double selfOcclusion() const;

  /// For each column of `points`, a position and a normal in six rows, whether the rays beside it all go through it,
  /// even if the sensor was up to `sensor_motion` from its place.
  std::vector<bool> passThrough(const Table& points, double sensor_motion) const;

 private:
  /// Asks the `first` nearest ray, and those after it up to `end`.
  std::vector<bool> passThrough(const Table& points, int first, int end) const;

  /// Clears `hit` for the points that a sensor a little aside would have looked past, or not have had in view.
  void allowForParallax(const Table& points, float sensor_motion, std::vector<bool>& hit) const;

  Eigen::Vector3f sensor_ = Eigen::Vector3f::Zero();
  float spacing_ = 0;
  KdTree directions_;  ///< Unit vectors.
  Table ends_;         ///< The position and normal of the point that each ray ends on, in the tree's order.
};

inline Table directionsFrom(const Eigen::Vector3f& sensor, const Table& points) {
  Table directions(3, points.size());
  forEachIndex(points.size(), 1024,
               [&](std::size_t i) { directions.setVector(0, i, (points.vector(0, i) - sensor).normalized()); });
  return directions;
}

/// Positions and normals of some of a surface's points, in six rows.
inline Table orientedPoints(const Surface& surface, const std::vector<std::uint32_t>& indices) {
  Table points(6, indices.size());
  forEachIndex(indices.size(), 1024, [&](std::size_t i) {
    points.setVector(0, i, surface.shapes.vector(kPositionField, indices[i]));
    points.setVector(3, i, surface.shapes.vector(kNormalField, indices[i]));
  });
  return points;
}

inline Rays::Rays(const Surface& surface, const Eigen::Vector3f& sensor, double spacing)
    : sensor_(sensor), spacing_(static_cast<float>(std::max(spacing, surface.voxel))) {
  const auto count = static_cast<std::size_t>(static_cast<double>(surface.size()) * square(surface.voxel / spacing_));
  const Table ends = orientedPoints(surface, evenSample(surface.size(), count + 1));
  directions_ = KdTree(directionsFrom(sensor, ends));
  ends_ = ends.select(directions_.order(), 0, 6);
}

inline double Rays::selfOcclusion() const {
  const std::vector<bool> hit = passThrough(ends_.select(evenSample(ends_.size(), 256), 0, 6), 1, 2);
  return static_cast<double>(std::count(hit.begin(), hit.end(), true)) / static_cast<double>(hit.size());
}

inline std::vector<bool> Rays::passThrough(const Table& points, int first, int end) const {
  std::vector<bool> hit(points.size());
  if (directions_.size() < static_cast<std::size_t>(end)) return hit;
  const Table directions = directionsFrom(sensor_, points);
  TableOf<std::int32_t> nearest(end, points.size());
  forEachChunk(points.size(), 4 * kLanes, [&](Chunk chunk) {
    directions_.kNearest(directions.rows().fromColumn(chunk.first), chunk.count, end,
                         nearest.rows().fromColumn(chunk.first));
  });
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f position = points.vector(0, i), normal = points.vector(3, i),
                          direction = directions.vector(0, i);
    const float miss =
        (position - sensor_).norm() * (directions_.positions().vector(0, nearest[first][i]) - direction).norm();
    bool through = miss < spacing_;
    // A ray that skims a surface ends far along it, but not behind it: so the distance must hold across both planes
    // too.
    for (int k = first; k < end && through; ++k) {
      const Eigen::Vector3f beyond = ends_.vector(0, nearest[k][i]) - position;
      through = std::min({beyond.dot(direction), std::abs(beyond.dot(normal)),
                          std::abs(beyond.dot(ends_.vector(3, nearest[k][i])))}) > kOnSurface * spacing_;
    }
    hit[i] = through;
  }
  return hit;
}

inline std::vector<bool> Rays::passThrough(const Table& points, double sensor_motion) const {
  constexpr int kRaysAround = 4;  // One on each side of the point.
  std::vector<bool> hit = passThrough(points, 0, kRaysAround);
  if (sensor_motion > 0) allowForParallax(points, static_cast<float>(sensor_motion), hit);
  return hit;
}

inline void Rays::allowForParallax(const Table& points, float sensor_motion, std::vector<bool>& hit) const {
  std::vector<std::uint32_t> suspects;
  for (std::uint32_t i = 0; i < hit.size(); ++i) {
    if (hit[i]) suspects.push_back(i);
  }
  if (suspects.empty()) return;
  const Table places = points.select(suspects, 0, 3), directions = directionsFrom(sensor_, places);
  TableOf<std::int32_t> own(1, places.size()), nearest(1, places.size());
  directions_.kNearest(directions.rows(), places.size(), 1, own.rows());
  const int sides = directions_.isFlat() ? 2 : 4;  // A 2-D scanner stays in its plane.
  Table aside(3, places.size());
  for (int side = 0; side < sides; ++side) {
    for (std::size_t k = 0; k < places.size(); ++k) {
      const Eigen::Vector3f direction = directions.vector(0, k),
                            level = direction.cross(Eigen::Vector3f::UnitZ()).normalized();
      const float parallax =
          1 / (places.vector(0, k) - sensor_).norm() - 1 / (ends_.vector(0, own[0][k]) - sensor_).norm();
      const float angle = (side % 2 == 0 ? 1.0F : -1.0F) * std::min(kMostParallax, sensor_motion * parallax);
      aside.setVector(0, k, (direction + angle * (side < 2 ? level : direction.cross(level))).normalized());
    }
    directions_.kNearest(aside.rows(), places.size(), 1, nearest.rows());
    for (std::size_t k = 0; k < places.size(); ++k) {
      const float range = (places.vector(0, k) - sensor_).norm();
      const float miss = range * (directions_.positions().vector(0, nearest[0][k]) - aside.vector(0, k)).norm();
      if (miss > spacing_ || (ends_.vector(0, nearest[0][k]) - sensor_).norm() < range) hit[suspects[k]] = false;
    }
  }
}

}  // namespace mcreg::detail
