#include "verdict/hypothesis.h"

#include "verdict/thresholds.h"

namespace mcreg::detail {

namespace {

/// Those to which the evidence does not clearly prefer another: by the score and then, where it is texture that holds
/// them, by how well its values fit.
std::vector<Hypothesis*> equalsAmong(const ScanPair& pair, std::vector<Hypothesis>& hypotheses) {
  double best = 0;
  for (const Hypothesis& h : hypotheses) best = std::max(best, h.verdict.score);
  std::vector<Hypothesis*> equals;
  for (Hypothesis& h : hypotheses) {
    if (!(std::max(h.verdict.score, h.verdict.ceiling) * kClearPreference < best)) equals.push_back(&h);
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

Hypothesis decide(const ScanPair& pair, const Pose& start, std::vector<Hypothesis> hypotheses) {
  const std::vector<Hypothesis*> equals = equalsAmong(pair, hypotheses);
  const Hypothesis* nearest = *std::min_element(equals.begin(), equals.end(), [&](const auto* a, const auto* b) {
    return pair.separation(a->pose(), start) < pair.separation(b->pose(), start);
  });
  // Those within reach of it are the same answer, and the best of them stands for it.
  const auto is_rival = [&](const Hypothesis* h) {
    return pair.separation(h->pose(), nearest->pose()) > kReach * pair.voxel(0);
  };
  const auto merit = [&](const Hypothesis* h) {
    return std::tuple(!is_rival(h), h->verdict.status == Status::Ok, h->verdict.score);
  };
  Hypothesis* winner = *std::max_element(equals.begin(), equals.end(),
                                         [&](const auto* a, const auto* b) { return merit(a) < merit(b); });
  const bool ambiguous = std::any_of(equals.begin(), equals.end(), [&](const Hypothesis* h) {
    return is_rival(h) && (h->verdict.status == Status::Ok || h->verdict.score > winner->verdict.score);
  });
  if (ambiguous && winner->verdict.status == Status::Ok)
    winner->verdict.fail(Status::Ambiguous, "another pose, farther from the start, fits about as well");
  // The farther a pose is from the start, the more poses it was chosen from, and the likelier one of them fits by
  // chance.
  const double distance =
      std::clamp((pair.separation(winner->pose(), start) - kReach * pair.voxel(0)) / pair.radius(), 0.0, 1.0);
  if (winner->verdict.status == Status::Ok &&
      winner->verdict.odds < kLeastOdds + (kLeastOddsAfar - kLeastOdds) * distance)
    winner->verdict.fail(Status::SurfacesDisagree, "the clouds fit too loosely for a pose so far from the start");
  return std::move(*winner);
}

}  // namespace mcreg::detail
