#pragma once

#include <mcreg/core/columns.h>
#include <mcreg/core/statistics.h>

namespace mcreg::detail {

/// Every `step`-th point of a cloud, in the same memory.
inline CloudView thinned(CloudView cloud, std::size_t step) {
  cloud.size = divideRoundingUp(cloud.size, step);
  for (Column& column : cloud.position) column.stride *= step;
  for (Channel& channel : cloud.channels) channel.column.stride *= step;
  return cloud;
}

/// The largest step at which a cloud may be read, so that its points still meet nine in ten of their voxels.
///
/// A sensor puts out its points along lines. Where they follow each other at a gap g, a share min(1, g / edge) of them
/// enters a new voxel, and at most 1 / step are read. Points in any other order have large gaps, and are all read.
inline std::size_t readingStep(const CloudView& cloud, double edge) {
  constexpr std::size_t kFewestPoints = 50000;  // These take under a millisecond.
  constexpr std::size_t kSampleSize = 512;
  constexpr double kLeastShare = 0.9;
  if (cloud.size < 2 * kFewestPoints) return 1;
  std::vector<double> gaps;
  for (const std::uint32_t i : evenSample(cloud.size - 1, kSampleSize)) {
    const Eigen::Vector3d point = positionAt(cloud, i);
    const Eigen::Vector3d next = positionAt(cloud, i + 1);
    if (isValid(point)) gaps.push_back(isValid(next) ? (next - point).norm() / edge : 1);
  }
  const auto voxelsMet = [&](std::size_t step) {
    double sum = 0;
    for (const double gap : gaps) sum += std::min(gap, 1 / static_cast<double>(step));
    return sum;
  };
  const double wanted = kLeastShare * voxelsMet(1);
  const std::size_t valid = cloud.size * gaps.size() / kSampleSize;
  // Primes, so that the step seldom divides the length of a line, and each line is read at other places.
  std::size_t step = 1;
  for (const std::size_t larger : {2, 3, 5, 7, 11, 17}) {
    if (valid / larger >= kFewestPoints && voxelsMet(larger) > wanted) step = larger;
  }
  return step;
}

}  // namespace mcreg::detail
