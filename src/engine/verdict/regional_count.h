#pragma once

#include <algorithm>
#include <array>
#include <numeric>

namespace mcreg::detail {

/// A number of points, counted apart in each of 32 regions of a cloud: equal stretches of a sample in the tree's order.
class RegionalCount {
 public:
  static constexpr std::size_t kRegions = 32;

  static std::size_t regionOf(std::size_t index, std::size_t sample_size) { return index * kRegions / sample_size; }

  void add(std::size_t region, double points) { counts_[region] += points; }
  void add(const RegionalCount& other) {
    for (std::size_t region = 0; region < kRegions; ++region) counts_[region] += other.counts_[region];
  }

  /// Without the given share of the regions: those that count most.
  double total(double spared = 0) const {
    std::array<double, kRegions> sorted = counts_;
    std::sort(sorted.begin(), sorted.end());
    return std::accumulate(sorted.begin(), sorted.end() - static_cast<std::ptrdiff_t>(spared * kRegions), 0.0);
  }

 private:
  std::array<double, kRegions> counts_{};
};

}  // namespace mcreg::detail
