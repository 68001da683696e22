#include "slam/tracking/carried_points.h"

#include <mcreg/core/statistics.h>

#include "slam/tracking/range_image.h"

namespace mcreg::detail {
namespace {

using Points = std::vector<Eigen::Vector3d>;
using Sight = RangeImage::Sight;

/// How far a thing may reach beyond a point that was found on it: its outline cannot be tested, and a person sways.
double marginAt(const Eigen::Vector3d& ray, double voxel) {
  constexpr double kAngle = 8 * kDegree;
  return voxel + kAngle * ray.norm();
}

Points movedBy(const Pose& motion, Points points) {
  for (Eigen::Vector3d& point : points) point = motion * point;
  return points;
}

/// Whether a point cannot have stood still in the world, by how each scan sees the place that it then had in the other.
bool hasMoved(Sight a, Sight b) {
  const auto unseen = [](Sight sight) { return sight == Sight::Behind || sight == Sight::OutOfView; };
  if (a == Sight::InFront || b == Sight::InFront) return true;
  return unseen(a) && unseen(b) && (a == Sight::Behind || b == Sight::Behind);
}

}  // namespace

Points amid(const Points& points, const Points& others, double voxel) {
  constexpr std::ptrdiff_t kLeastCount = 5;
  Points kept;
  for (const Eigen::Vector3d& point : points) {
    const double limit = square(marginAt(point, voxel));
    const auto is_near = [&](const Eigen::Vector3d& other) { return (other - point).squaredNorm() < limit; };
    if (std::count_if(others.begin(), others.end(), is_near) >= kLeastCount) kept.push_back(point);
  }
  return kept;
}

Points findCarried(const Points& earlier, const Points& later, const Pose& motion, double voxel) {
  const double tolerance = voxel / 2;
  const RangeImage before(earlier);
  const std::vector<Sight> unmoved = before.look(later, tolerance);
  Points still;
  std::vector<double> ranges;
  for (std::size_t i = 0; i < later.size(); ++i) {
    if (unmoved[i] == Sight::OnSurface) still.push_back(later[i]);
    ranges.push_back(later[i].norm());
  }
  // A gap that is small beside the motion may be an error of that motion.
  const double gap = std::max(tolerance, motion.translation().norm() / 3);
  const std::vector<Sight> then = before.look(movedBy(motion, still), gap);
  const std::vector<Sight> now = RangeImage(later).look(movedBy(motion.inverse(), still), gap);

  const double far_range = quantile(ranges, 0.75);
  Points near;
  Points far;
  for (std::size_t i = 0; i < still.size(); ++i) {
    if (hasMoved(then[i], now[i])) (still[i].norm() < far_range ? near : far).push_back(still[i]);
  }
  // Leaves and thin poles pass these tests by chance, but only one here and one there.
  near = amid(near, near, voxel);
  // If the far quarter of the scene seems to travel along too, it is the motion that is wrong.
  return 10 * amid(far, far, voxel).size() < near.size() ? near : Points();
}

std::uint64_t CarriedSpace::keyOf(const Eigen::Vector3d& ray) const {
  constexpr double kMiddle = 1U << 20U;
  std::uint64_t key = 0;
  for (int k = 0; k < 3; ++k)
    key = key << 21U | static_cast<std::uint64_t>(std::clamp(ray[k] / edge_ + kMiddle, 0.0, 2 * kMiddle - 1));
  return key;
}

bool CarriedSpace::holds(const Eigen::Vector3d& ray) const {
  return ray.squaredNorm() < square(reach_) && cells_.count(keyOf(ray)) > 0;
}

bool CarriedSpace::add(const Points& carried, double voxel) {
  const auto known = std::count_if(carried.begin(), carried.end(), [&](const auto& point) { return holds(point); });
  if (empty()) edge_ = voxel;
  std::unordered_set<std::uint64_t> taken;
  for (const Point& point : points_) taken.insert(keyOf(point.position));
  const std::size_t before = points_.size();
  for (const Eigen::Vector3d& point : carried) {
    if (taken.insert(keyOf(point)).second) points_.push_back({point});
  }
  if (points_.size() > before) fillCells();
  return 2 * static_cast<std::size_t>(known) < carried.size();
}

void CarriedSpace::forgetVacant(const Points& rays) {
  constexpr int kMostAbsences = 2;
  Points inside;
  std::copy_if(rays.begin(), rays.end(), std::back_inserter(inside), [&](const auto& ray) { return holds(ray); });
  for (Point& point : points_) {
    const double limit = square(marginAt(point.position, edge_) / 2);
    const auto is_near = [&](const Eigen::Vector3d& ray) { return (ray - point.position).squaredNorm() < limit; };
    point.absences = std::any_of(inside.begin(), inside.end(), is_near) ? 0 : point.absences + 1;
  }
  const auto end =
      std::remove_if(points_.begin(), points_.end(), [](const Point& point) { return point.absences > kMostAbsences; });
  if (end == points_.end()) return;
  points_.erase(end, points_.end());
  fillCells();
}

void CarriedSpace::fillCells() {
  constexpr double kMostSteps = 6;  // Bounds the work if the voxel is far finer than the scene needs.
  cells_.clear();
  reach_ = 0;
  for (const Point& point : points_) {
    const double steps = std::min(marginAt(point.position, edge_) / edge_, kMostSteps) + 0.5;
    const auto most = static_cast<int>(steps);
    reach_ = std::max(reach_, point.position.norm() + (steps + 2) * edge_);
    for (int x = -most; x <= most; ++x) {
      for (int y = -most; y <= most; ++y) {
        for (int z = -most; z <= most; ++z) {
          const Eigen::Vector3d offset(x, y, z);
          if (offset.norm() <= steps) cells_.insert(keyOf(point.position + edge_ * offset));
        }
      }
    }
  }
}

}  // namespace mcreg::detail
