#pragma once

#include "starts/candidate.h"
#include "starts/consensus.h"

namespace mcreg::detail {

/// How hard a search by features tries.
struct Effort {
  std::size_t matches;    ///< Of each kind of descriptor.
  std::size_t poses;      ///< The most that are drawn from them, ...
  std::size_t survivors;  ///< ... and followed to the finest level.
};

/// The first finds most pairs that overlap by a third; the second is for the rest.
inline constexpr Effort kEfforts[] = {{700, 10, 3}, {6000, 150, 12}};

/// Poses at any rotation and shift, from points whose surroundings look alike. Shape and paint are matched apart, so
/// that a channel which misleads costs only time.
class FeatureSearch {
 public:
  FeatureSearch(const ScanPair& pair, const Effort& effort);

  /// Distinct poses that the pair's freedom allows from `start`, best first.
  std::vector<Candidate> candidates(const Pose& start) const;

  /// The share of the matches that `pose` satisfies, by shape or by paint.
  double inlierRatio(const Pose& pose) const;

 private:
  std::vector<Candidate> byShape(const Pose& start) const;
  std::vector<Candidate> byPaint(const Pose& start) const;

  const ScanPair& pair_;
  Effort effort_;
  FeatureScale scale_;
  std::shared_ptr<const Features> source_, target_;
  FeatureMatches shape_, paint_;
  std::size_t level_ = 0;  ///< The pair's coarsest that is not coarser than the features.
};

}  // namespace mcreg::detail
