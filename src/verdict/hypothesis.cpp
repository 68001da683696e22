#include "verdict/hypothesis.h"

#include <mcreg/core/thresholds.h>

namespace mcreg::detail {

namespace {

/// Of hypotheses in the order of their scores, those to which the evidence does not clearly prefer another: by the
/// score and then, where it is texture that holds them, by how well its values fit.
std::vector<Hypothesis*> equalsAmong(const ScanPair& pair, std::vector<Hypothesis>& hypotheses) {
  const Hypothesis& best = hypotheses.front();
  std::vector<Hypothesis*> equals;
  for (Hypothesis& h : hypotheses) {
    const double credit = violatesFarMore(h, best) ? h.verdict.score : std::max(h.verdict.score, h.verdict.ceiling);
    if (!(credit * kClearPreference < best.verdict.score)) equals.push_back(&h);
  }
  double least_misfit = 1;
  for (const Hypothesis* h : equals) {
    if (h->evidence.textured) least_misfit = std::min(least_misfit, h->evidence.channel_misfit);
  }
  const auto fits_worse = [&](const Hypothesis* h) {
    return h->evidence.channel_misfit > kClearPreference * least_misfit + kMisfitFloor &&
           !shapesDecide(h->evidence, pair.freedom.basis(h->pose()));
  };
  equals.erase(std::remove_if(equals.begin(), equals.end(), fits_worse), equals.end());
  return equals;
}

/// If two parts of a scene have moved apart, each fits at a pose of its own, and stands in free space at the other's.
/// Paint tells such a fit from chance. Then the larger part may as well be the one that stood still.
bool fitsALargerPart(const Evidence& other, const Evidence& winner) {
  return winner.all.violations > kTellingViolations && other.overlap > winner.overlap &&
         other.all.misses < kFewMisses && other.textured && other.channel_agreement > kEarnedAgreement;
}

/// The farther a pose is from the start, the more poses it was chosen from, and the likelier one of them fits by
/// chance. Among all poses, no odds are enough.
bool beatsChance(const ScanPair& pair, const Hypothesis& hypothesis, double distance) {
  if (hypothesis.distinction) {
    const Evidence& evidence = hypothesis.evidence;
    if (std::min(pair.source.extent.radius, pair.target.extent.radius) < kLeastRadiusAnywhere * pair.voxel(0))
      return false;
    if (evidence.near_points < kLeastPointsAnywhere && evidence.overlap < kAmpleOverlap) return false;
    // Odds beyond ample mostly mean that there was little to contradict.
    if (prominence(hypothesis) * std::min(1.0, kAmpleOdds / hypothesis.verdict.odds) > kLeastProminence) return true;
    if (distance > kBesideTheStart) return false;
  }
  return hypothesis.verdict.odds >= kLeastOdds + (kLeastOddsAfar - kLeastOdds) * std::min(distance, 1.0);
}

}  // namespace

Hypothesis weigh(const ScanPair& pair, Solution solution) {
  Hypothesis hypothesis{std::move(solution), {}, {}};
  const Summary& summary = hypothesis.solution.summary;
  hypothesis.evidence = gatherEvidence(pair, summary.pose);
  Verdict& verdict = hypothesis.verdict = judge(hypothesis.evidence, pair.freedom.basis(summary.pose));
  if (summary.matches < kLeastMatches) {
    verdict.fail(Status::LowOverlap, "too few points have a match within the maximum distance");
  } else if (verdict.status == Status::Ok && !summary.converged) {
    verdict.fail(Status::IterationLimit, "the pose was still changing at the iteration cap");
  }
  return hypothesis;
}

bool violatesFarMore(const Hypothesis& hypothesis, const Hypothesis& other) {
  const auto conflict = [](const Hypothesis& h) {
    return kViolationWeight * h.evidence.all.violations + kConflictFloor;
  };
  return conflict(hypothesis) > 2 * conflict(other);
}

double prominence(const Hypothesis& hypothesis) {
  if (!hypothesis.distinction) return 0;
  const double margin = hypothesis.verdict.score / (hypothesis.distinction->runner_up + kRunnerUpFloor);
  return hypothesis.distinction->inlier_ratio * margin *
         std::exp(-hypothesis.evidence.all.violations / kViolationScale);
}

double distanceFrom(const ScanPair& pair, const Pose& start, const Pose& pose) {
  return std::max(0.0, pair.separation(pose, start) - kReach * pair.voxel(0)) / pair.radius();
}

Hypothesis decide(const ScanPair& pair, const Pose& start, std::vector<Hypothesis> hypotheses) {
  std::stable_sort(hypotheses.begin(), hypotheses.end(),
                   [](const auto& a, const auto& b) { return a.verdict.score > b.verdict.score; });
  const std::vector<Hypothesis*> equals = equalsAmong(pair, hypotheses);
  // Where the clouds may lie anyhow, the start favours only what is beside it. Among the rest, the features have a say.
  const auto remoteness = [&](const Hypothesis* h) {
    if (!h->distinction || distanceFrom(pair, start, h->pose()) <= kBesideTheStart)
      return std::pair(false, pair.separation(h->pose(), start));
    return std::pair(true, -h->distinction->inlier_ratio * std::sqrt(h->verdict.score));
  };
  const Hypothesis* nearest = *std::min_element(
      equals.begin(), equals.end(), [&](const auto* a, const auto* b) { return remoteness(a) < remoteness(b); });
  // Those within reach of it are the same answer, and the best of them stands for it.
  const auto is_rival = [&](const Hypothesis* h) {
    return pair.separation(h->pose(), nearest->pose()) > kReach * pair.voxel(0);
  };
  const auto merit = [&](const Hypothesis* h) {
    return std::tuple(!is_rival(h), h->verdict.status == Status::Ok, h->verdict.score);
  };
  Hypothesis* winner = *std::max_element(equals.begin(), equals.end(),
                                         [&](const auto* a, const auto* b) { return merit(a) < merit(b); });
  if (winner->verdict.status != Status::Ok) return std::move(*winner);
  for (const Hypothesis& h : hypotheses) {
    const auto is_listed = [&](const Pose& pose) { return pair.separation(h.pose(), pose) < kReach * pair.voxel(0); };
    const bool as_good = std::count(equals.begin(), equals.end(), &h) > 0 &&
                         (h.verdict.status == Status::Ok || h.verdict.score > winner->verdict.score);
    if (is_rival(&h) && (as_good || fitsALargerPart(h.evidence, winner->evidence)) &&
        std::none_of(winner->rivals.begin(), winner->rivals.end(), is_listed))
      winner->rivals.push_back(h.pose());
  }
  if (!winner->rivals.empty()) {
    winner->verdict.fail(Status::Ambiguous, "another pose fits about as well");
  } else if (!beatsChance(pair, *winner, distanceFrom(pair, start, winner->pose()))) {
    winner->verdict.fail(Status::SurfacesDisagree, "the clouds fit too loosely for a pose so far from the start");
  }
  return std::move(*winner);
}

}  // namespace mcreg::detail
