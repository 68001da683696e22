#include "pipeline/contest.h"

#include <mcreg/core/thresholds.h>
#include <mcreg/methods/algorithm.h>
#include <mcreg/optimizer/spectrum.h>
#include "pipeline/refine.h"
#include "starts/outlines.h"
#include "verdict/free_space.h"

namespace mcreg::detail {

Contest::Contest(const ScanPair& pair, const Pose& start) : pair_(pair), start_(start) {
  hypotheses_.push_back(refine(pair, start, Start::CoarseToFine));
}

const Hypothesis& Contest::leader() const {
  return *std::max_element(hypotheses_.begin(), hypotheses_.end(),
                           [](const auto& a, const auto& b) { return a.verdict.score < b.verdict.score; });
}

bool Contest::isSettled() const {
  const Hypothesis& best = leader();
  if (search_) return best.verdict.status == Status::Ok && prominence(best) > kAmpleProminence;
  return best.verdict.convincing &&
         (pair_.options.reach != Reach::Anywhere || distanceFrom(pair_, start_, best.pose()) < 1);
}

bool Contest::hasSlidAlongTexture() const {
  const Hypothesis& best = leader();
  return best.verdict.status == Status::Ok && distanceFrom(pair_, start_, best.pose()) > 0 &&
         !shapesDecide(best.evidence, pair_.freedom.basis(best.pose()));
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
      enter(candidate.pose, candidate.distance);
  }
  distinguish();
}

void Contest::enterByOutlines() {
  const Hypothesis& best = leader();
  const Steps basis = pair_.freedom.basis(best.pose());
  if (best.evidence.overlap == 0 || basis.cols() == 0 || shapesDecide(best.evidence, basis)) return;
  const Vector6d slide = spectrum(best.evidence.shape.support, best.evidence.motion, basis).steps.col(0);
  const auto slid = [&](double length) { return pair_.freedom.apply(best.pose(), length * slide); };
  const std::optional<double> length =
      matchOutlines([&](double by) { return violationShare(pair_.source, pair_.target, slid(by)); }, pair_.voxel(0));
  if (!length || std::abs(*length) < pair_.voxel(0)) return;
  ScanPair held = pair_;
  held.freedom = pair_.freedom.holding(best.evidence.motion * slide);
  hypotheses_.push_back(weigh(pair_, algorithmOf(pair_.options).solve(held, slid(*length), Start::FinestLevelOnly)));
  distinguish();
}

bool Contest::wantsMatches() const { return !search_ || leader().distinction->inlier_ratio < kAmpleInlierRatio; }

int Contest::searchAnywhere(const Effort& effort) {
  const std::vector<Candidate> candidates = search_.emplace(pair_, effort).candidates(start_);
  found_.insert(found_.end(), candidates.begin(), candidates.end());
  enter(candidates);
  return static_cast<int>(candidates.size());
}

void Contest::distinguish() {
  if (!search_) return;
  for (Hypothesis& hypothesis : hypotheses_) {
    Distinction distinction{search_->inlierRatio(hypothesis.pose()), 0};
    for (const Candidate& other : found_) {
      if (pair_.separation(other.pose, hypothesis.pose()) > kElsewhere * pair_.voxel(0))
        distinction.runner_up = std::max(distinction.runner_up, other.score);
    }
    hypothesis.distinction = distinction;
  }
}

void Contest::dropUnearnedChannels() {
  const double least = leader().verdict.score / kClearPreference;
  for (Hypothesis& hypothesis : hypotheses_) {
    if (hypothesis.verdict.score >= least) detail::dropUnearnedChannels(pair_, hypothesis);
  }
  distinguish();
}

bool Contest::isKnown(const Pose& pose) const {
  return std::any_of(hypotheses_.begin(), hypotheses_.end(), [&](const Hypothesis& known) {
    return known.solution.summary.converged && pair_.separation(pose, known.pose()) < pair_.voxel(0);
  });
}

}  // namespace mcreg::detail
