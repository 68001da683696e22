#include "slam/tracking/range_image.h"

namespace mcreg::detail {
namespace {

constexpr int kRaysAround = 8;  // Enough to reach the rings on both sides of a point.

Table directionsOf(const std::vector<Eigen::Vector3d>& rays) {
  Table directions(3, rays.size());
  for (std::size_t i = 0; i < rays.size(); ++i) directions.setVector(0, i, rays[i].normalized().cast<float>());
  return directions;
}

}  // namespace

RangeImage::RangeImage(const std::vector<Eigen::Vector3d>& rays) : directions_(directionsOf(rays)) {
  for (const std::uint32_t i : directions_.order()) ranges_.push_back(rays[i].norm());
}

std::vector<RangeImage::Sight> RangeImage::look(const std::vector<Eigen::Vector3d>& rays, double tolerance) const {
  std::vector<Sight> sights(rays.size(), Sight::OutOfView);
  if (ranges_.size() < kRaysAround || rays.empty()) return sights;
  const Table directions = directionsOf(rays);
  TableOf<std::int32_t> nearest(kRaysAround, rays.size());
  directions_.kNearest(directions.rows(), rays.size(), kRaysAround, nearest.rows());
  for (std::size_t i = 0; i < rays.size(); ++i) {
    const double range = rays[i].norm();
    double shortest = HUGE_VAL;
    double longest = 0;
    double least_gap = HUGE_VAL;
    Eigen::Vector3f mean_offset = Eigen::Vector3f::Zero();
    float mean_angle = 0;
    for (int k = 0; k < kRaysAround; ++k) {
      const double other = ranges_[nearest[k][i]];
      shortest = std::min(shortest, other);
      longest = std::max(longest, other);
      least_gap = std::min(least_gap, std::abs(other - range));
      const Eigen::Vector3f offset = directions_.positions().vector(0, nearest[k][i]) - directions.vector(0, i);
      mean_offset += offset / kRaysAround;
      mean_angle += offset.norm() / kRaysAround;
    }
    // A surface that is seen at a slant goes on changing its range beyond the rays that were asked.
    const double margin = tolerance + std::min(longest - shortest, shortest) / 2;
    if (least_gap < tolerance) {
      sights[i] = Sight::OnSurface;
    } else if (mean_offset.norm() < 0.7F * mean_angle) {  // Otherwise the rays are all on one side.
      sights[i] = range < shortest - margin  ? Sight::InFront
                  : range > longest + margin ? Sight::Behind
                                             : Sight::Between;
    }
  }
  return sights;
}

}  // namespace mcreg::detail
