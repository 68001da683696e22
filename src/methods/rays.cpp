#include "methods/rays.h"

namespace mcreg::detail {
namespace {

using Eigen::Vector3f;

// In the rays' spacing.
constexpr float kRayWidth = 1;      // A ray speaks for what lies this near to it.
constexpr float kClearance = 1.5F;  // It must end this far behind a surface to have gone through.

Table directionsFrom(const Vector3f& sensor, const Table& points) {
  Table directions(3, points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    directions.setVector(0, i, (points.vector(0, i) - sensor).normalized());
  return directions;
}

}  // namespace

Table orientedPoints(const Surface& surface, const std::vector<std::uint32_t>& indices) {
  Table points(6, indices.size());
  for (std::size_t i = 0; i < indices.size(); ++i) {
    points.setVector(0, i, surface.positions().vector(0, indices[i]));
    points.setVector(3, i, surface.shapes.vector(kNormalRow, indices[i]));
  }
  return points;
}

Rays::Rays(const Surface& surface, const Vector3f& sensor, double spacing)
    : sensor_(sensor), spacing_(static_cast<float>(std::max(spacing, surface.voxel))) {
  const auto count = static_cast<std::size_t>(static_cast<double>(surface.size()) * square(surface.voxel / spacing_));
  const Table ends = orientedPoints(surface, evenSample(surface.size(), count + 1));
  directions_ = KdTree(directionsFrom(sensor, ends));
  ends_ = ends.select(directions_.order(), 0, 6);
}

double Rays::selfOcclusion() const {
  const std::vector<bool> hit = passThrough(ends_.select(evenSample(ends_.size(), 256), 0, 6), 1, 2);
  return static_cast<double>(std::count(hit.begin(), hit.end(), true)) / static_cast<double>(hit.size());
}

std::vector<bool> Rays::passThrough(const Table& points, int first, int end) const {
  std::vector<bool> hit(points.size());
  if (directions_.size() < static_cast<std::size_t>(end)) return hit;
  const Table directions = directionsFrom(sensor_, points);
  TableOf<std::int32_t> nearest(end, points.size());
  directions_.kNearest(directions.rows(), points.size(), end, nearest.rows());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vector3f position = points.vector(0, i), normal = points.vector(3, i), direction = directions.vector(0, i);
    const float miss =
        (position - sensor_).norm() * (directions_.positions().vector(0, nearest[first][i]) - direction).norm();
    bool through = miss < kRayWidth * spacing_;
    // A ray that skims a surface ends far along it, but not behind it: so the distance must hold across both planes
    // too.
    for (int k = first; k < end && through; ++k) {
      const Vector3f beyond = ends_.vector(0, nearest[k][i]) - position;
      through = std::min({beyond.dot(direction), std::abs(beyond.dot(normal)),
                          std::abs(beyond.dot(ends_.vector(3, nearest[k][i])))}) > kClearance * spacing_;
    }
    hit[i] = through;
  }
  return hit;
}

}  // namespace mcreg::detail
