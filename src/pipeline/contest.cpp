#include "pipeline/contest.h"

#include "pipeline/refine.h"
#include "verdict/thresholds.h"

namespace mcreg::detail {

Contest::Contest(const ScanPair& pair, const Pose& start) : pair_(pair) {
  hypotheses_.push_back(refine(pair, start, Start::Far));
}

const Hypothesis& Contest::leader() const {
  return *std::max_element(hypotheses_.begin(), hypotheses_.end(),
                           [](const auto& a, const auto& b) { return a.verdict.score < b.verdict.score; });
}

void Contest::enter(const Pose& start, Start distance) {
  hypotheses_.push_back(refine(pair_, start, distance));
  if (!hasChannels(pair_) || isKnown(start)) return;
  Hypothesis plain = refineByShape(pair_, start, distance);
  // Along a direction that the shapes leave free, this pose is merely where it started.
  const bool telling = shapesDecide(plain.evidence, pair_.freedom.basis(plain.pose())) ||
                       plain.verdict.score > kOverrulingPreference * leader().verdict.score;
  if (telling && !isKnown(plain.pose())) hypotheses_.push_back(std::move(plain));
}

void Contest::enter(const std::vector<Candidate>& candidates) {
  for (const Candidate& candidate : candidates) {
    if (candidate.score >= kOutsideChance * leader().verdict.score && !isKnown(candidate.pose))
      enter(candidate.pose, Start::Near);
  }
}

void Contest::dropUnearnedChannels() {
  const double least = leader().verdict.score / kClearPreference;
  for (Hypothesis& hypothesis : hypotheses_) {
    if (hypothesis.verdict.score >= least) detail::dropUnearnedChannels(pair_, hypothesis);
  }
}

bool Contest::isKnown(const Pose& pose) const {
  return std::any_of(hypotheses_.begin(), hypotheses_.end(), [&](const Hypothesis& known) {
    return known.solution.summary.converged && pair_.separation(pose, known.pose()) < pair_.voxel(0);
  });
}

}  // namespace mcreg::detail
