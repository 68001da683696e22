#pragma once

#include <unordered_map>

#include "engine/pairs.h"

namespace mcreg::detail {

/// The voxel at which a place of this radius is described.
inline double placeVoxelFor(double radius) {
  Extent typical;
  typical.radius = radius;
  return voxelAcross(typical, 14);
}
/// Two places that look alike are aligned at a voxel that is finer by this factor.
inline constexpr double kFinerForMatching = 1.7;

/// Finds places by what they look like, wherever the estimate puts them and however they are turned. A place is a bag
/// of words: each descriptor of shape or paint is hashed by the sides of fixed planes that it lies on.
class PlaceIndex {
 public:
  /// Adds the next place along the way, and returns how much each earlier one looks like it, in standard deviations
  /// above the rest. The last three are left out.
  std::vector<double> add(const Scan& place);

  /// How much each place looks like one that is not added. More is better.
  std::vector<double> compare(const Scan& place) { return similarities(describe(place)); }

 private:
  using Words = std::vector<std::pair<std::uint32_t, float>>;  ///< A number, and its weight.

  void hash(const Table& descriptors, std::uint32_t kind, std::vector<std::uint32_t>& words);
  /// Of unit length.
  Words describe(const Scan& place);
  /// A word counts for more, the fewer places have it.
  std::vector<double> similarities(const Words& words) const;

  std::array<Eigen::VectorXf, 2> centers_;  ///< The planes pass through the mean of the first descriptors of each kind.
  std::unordered_map<std::uint32_t, Words> places_of_word_;
  std::vector<double> usual_;  ///< Each place's mean score: a bland one looks like everything.
};

}  // namespace mcreg::detail
