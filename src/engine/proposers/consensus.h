#pragma once

#include <mcreg/optimizer/subspace.h>

#include <mcreg/methods/features.h>

namespace mcreg::detail {

enum class Cue { Shape, Paint };

/// Matched features of two scans. Most are wrong.
class FeatureMatches {
 public:
  FeatureMatches() = default;
  FeatureMatches(const Features& source, const Features& target, Cue cue, std::size_t count, FeatureScale scale);

  /// The share of the matches that `pose` satisfies. One of shape counts by the relief at its points: flat
  /// surfaces look alike everywhere.
  double inlierRatio(const Pose& pose) const;

  /// Up to `count` poses that `freedom` allows from `start`, each from other matches; most inliers first.
  std::vector<Pose> findPoses(const Freedom& freedom, const Pose& start, std::size_t count) const;

 private:
  std::size_t size() const { return table_.size(); }
  std::vector<std::uint32_t> inliers(const Pose& pose) const;
  Pose fit(const std::vector<std::uint32_t>& matches, const Freedom& freedom, const Pose& start) const;

  Table table_;  ///< Position and normal in the source, then in the target; the weight.
  FeatureScale scale_{};
};

}  // namespace mcreg::detail
