#pragma once

#include <mcreg/core/columns.h>
#include <mcreg/core/statistics.h>

namespace mcreg::detail {

/// With fewer points or voxels than this, there is no surface to speak of.
inline constexpr std::size_t kLeastPoints = 6;

}  // namespace mcreg::detail

namespace mcreg {

/// Where a cloud is and how large it is. It is measured by quantiles of a sample, so stray points do not change it.
struct Extent {
  Eigen::Vector3d center = Eigen::Vector3d::Zero();  ///< The median of each coordinate.
  double radius = 0;                                 ///< Three quarters of the points lie within it.
  bool flat = false;                                 ///< Every z is the same, as in a 2-D scan.
  std::size_t sampled = 0;                           ///< Valid points in the sample.
};

}  // namespace mcreg

namespace mcreg::detail {

/// An even sample of the valid points, looking harder when most are invalid.
inline std::vector<Eigen::Vector3d> sampleValid(const CloudView& cloud, std::size_t wanted) {
  std::vector<Eigen::Vector3d> sample;
  for (std::size_t tried = std::min(wanted, cloud.size);; tried = std::min(4 * tried, cloud.size)) {
    sample.clear();
    const std::vector<std::uint32_t> indices = evenSample(cloud.size, tried);
    for (const std::uint32_t i : indices) __builtin_prefetch(address(cloud.position[0], i));  // Each is a cache miss.
    sample.reserve(indices.size());
    for (const std::uint32_t i : indices) {
      const Eigen::Vector3d p = positionAt(cloud, i);
      if (isValid(p)) sample.push_back(p);
    }
    if (4 * sample.size() >= wanted || tried == cloud.size) return sample;
  }
}

inline Extent measureExtent(const CloudView& cloud) {
  const std::vector<Eigen::Vector3d> sample = sampleValid(cloud, 1024);
  Extent extent;
  extent.sampled = sample.size();
  if (sample.empty()) return extent;

  std::vector<double> values(sample.size());
  for (int k = 0; k < 3; ++k) {
    for (std::size_t i = 0; i < sample.size(); ++i) values[i] = sample[i][k];
    extent.center[k] = median(values);
  }
  extent.flat = std::all_of(values.begin(), values.end(), [&](double z) { return z == extent.center.z(); });
  for (std::size_t i = 0; i < sample.size(); ++i) values[i] = (sample[i] - extent.center).norm();
  extent.radius = quantile(values, 0.75);
  return extent;
}

}  // namespace mcreg::detail
