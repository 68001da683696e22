#pragma once

#include "engine/hypothesis_set.h"

namespace mcreg::detail {

// When to search further. These limits trade time for the chance of finding a better pose. Whether a pose is trusted is
// decided by those in <mcreg/core/thresholds.h> alone.

inline constexpr double kOutsideChance = 0.4;  ///< Of the leader's score: a candidate below it is not solved.
/// Shapes that leave a direction free overrule the channels only with this many times the leader's score.
inline constexpr double kOverrulingScore = 2;

// A pose needs no search if it has ample odds and overlap, and passes these.

inline constexpr double kAmpleSurfaceAgreement = 0.6;
inline constexpr double kAmpleConsistency = 0.1;
inline constexpr double kAmpleFewMisses = 0.1;

// The same for a scan that is compared with those before it.
inline constexpr double kAmpleRelativeScore = 0.8;
inline constexpr double kAmpleTrackingConsistency = 0.35;
inline constexpr double kAmpleSurprise = 12;  ///< χ² of six degrees of freedom, at 94%.

inline constexpr double kLostRelativeScore = 0.64;  ///< Below this share of the usual score, the search goes wider.

// In a search of all poses.
inline constexpr double kAmpleSearchMargin = 1;
inline constexpr double kClearSearchMargin = 4 * kLeastSearchMargin;  ///< Once a second round has confirmed it.
inline constexpr double kAmpleInlierRatio = 0.1;                      ///< More matches would show nothing new.

/// Whether a hypothesis passes with so much room that a better one is unlikely. If the scans before it are known, it is
/// compared with them.
inline bool isConvincing(const HypothesisSet& set, const Hypothesis& hypothesis) {
  const Verdict& verdict = hypothesis.verdict;
  const Evidence& evidence = hypothesis.evidence;
  if (verdict.status != Status::Ok) return false;
  if (const double usual = set.context().noise.usual_score; usual > 0) {
    return verdict.lenient_score > kAmpleRelativeScore * usual && verdict.consistency > kAmpleTrackingConsistency &&
           set.prior().surprise(hypothesis.pose()) < kAmpleSurprise;
  }
  return verdict.odds > kAmpleOdds && evidence.overlap > kLargeShare &&
         evidence.surface_agreement > kAmpleSurfaceAgreement && verdict.consistency > kAmpleConsistency &&
         evidence.all.misses < kAmpleFewMisses;
}

/// Whether a proposer should run.
using Condition = bool (*)(const HypothesisSet&);

inline bool always(const HypothesisSet& /*set*/) { return true; }

/// A further search could still find a better pose than the leader's.
inline bool isUnsettled(const HypothesisSet& set) {
  const Hypothesis& leader = set.leader();
  if (leader.search) return leader.verdict.status != Status::Ok || !(searchMargin(leader) > kAmpleSearchMargin);
  return !isConvincing(set, leader);
}

/// The same after two rounds of matching features. Further searches then seldom find a better pose than one that
/// passes.
inline bool isStillUnsettled(const HypothesisSet& set) {
  const Hypothesis& leader = set.leader();
  return isUnsettled(set) && !(leader.verdict.status == Status::Ok && searchMargin(leader) > kClearSearchMargin);
}

/// Nothing near the leader can fit.
inline bool isFarOff(const HypothesisSet& set) {
  return isHopeless(set.leader().evidence, set.context().freedom.basis(set.leader().pose()));
}

/// With no guess, even a convincing pose is checked against a search if it is far from the start.
inline bool needsFeatures(const HypothesisSet& set) {
  return isUnsettled(set) || (!set.leader().search && set.prior().distance(set.leader().pose()) >= 1);
}

/// The leader fails its checks, or is clearly worse than the scans before it.
inline bool isLost(const HypothesisSet& set) {
  const Verdict& verdict = set.leader().verdict;
  return (verdict.status != Status::Ok && verdict.status != Status::Degenerate) ||
         verdict.lenient_score < kLostRelativeScore * set.context().noise.usual_score;
}

}  // namespace mcreg::detail
