#include "engine/verdict/free_space.h"

#include <mcreg/optimizer/motion_sum.h>

namespace mcreg::detail {

Violations findViolations(const Surface& surface, const Pose& pose, const Surface& other, const Rays& rays,
                          double sensor_motion, std::size_t sample_size) {
  // Skip a cloud that is far larger than the other: few of its sampled points are in view, and each would count for
  // thousands.
  constexpr std::size_t kMostExcess = 8;
  if (rays.empty() || surface.size() > kMostExcess * other.size()) return {};
  const auto voxel = static_cast<float>(std::max(surface.voxel, other.voxel));
  const std::vector<std::uint32_t> sample = evenSample(surface.size(), sample_size);
  Table moved = surface.positions().select(sample, 0, 3);
  kernels::transformPoints(plain(pose), moved.rows(), sample.size(), moved.rows());
  std::vector<std::int32_t> matches(padded(sample.size()));
  std::vector<float> squares(matches.size());
  forEachChunk(sample.size(), 8 * kLanes, [&](Chunk chunk) {
    other.tree.nearest(moved.rows().fromColumn(chunk.first), {}, 0, chunk.count, kReach * voxel, &matches[chunk.first],
                       &squares[chunk.first]);
  });

  // Skip points that have a match: rays near a surface graze its edges and report false violations.
  std::vector<std::uint32_t> alone, regions;
  for (std::size_t s = 0; s < sample.size(); ++s) {
    if (matches[s] != kNoMatch) continue;
    alone.push_back(sample[s]);
    regions.push_back(static_cast<std::uint32_t>(RegionalCount::regionOf(s, sample.size())));
  }
  Table points = orientedPoints(surface, alone);
  PlainPose motion = plain(pose);
  kernels::transformPoints(motion, points.rows(), alone.size(), points.rows());
  const Eigen::Vector3f pivot(motion.translation);
  std::fill_n(motion.translation, 3, 0.0F);
  kernels::transformPoints(motion, points.rows().fromRow(3), alone.size(), points.rows().fromRow(3));

  const std::vector<bool> through = rays.passThrough(points, sensor_motion);
  const double sampled = static_cast<double>(sample.size()) / static_cast<double>(surface.size());
  RegionalCount count;
  MotionSum sum;
  for (std::size_t s = 0; s < alone.size(); ++s) {
    if (!through[s]) continue;
    count.add(regions[s], 1 / sampled);
    const Eigen::Vector3f normal = points.vector(3, s);
    sum.add(points.vector(0, s) - pivot, normalWeight(surface, alone[s], voxel) * normal * normal.transpose());
  }
  return {count, sum.mean(sampled)};
}

double violationShare(const Scan& source, const Scan& target, const Pose& pose) {
  const Surface &a = source.levels[0], &b = target.levels[0];
  const double count = findViolations(a, pose, b, target.rays, 0, kEvidenceSample).count.total() +
                       findViolations(b, pose.inverse(), a, source.rays, 0, kEvidenceSample).count.total();
  return count / static_cast<double>(a.size() + b.size());
}

}  // namespace mcreg::detail
