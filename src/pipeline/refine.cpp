#include "pipeline/refine.h"

#include <mcreg/core/thresholds.h>
#include <mcreg/methods/algorithm.h>
#include "starts/quick_gicp.h"
#include "verdict/covariance.h"

namespace mcreg::detail {
namespace {

/// The checks credit a pose with all that could hold it. But CCNDT and ICP have not looked at the surfaces' shapes, and
/// the papers' costs have no term for the channels, so where only texture holds they can stop short. So can any method
/// behind a gate that is narrower than the checks' own.
bool needsSecondOpinion(const ScanPair& pair, const Hypothesis& hypothesis) {
  const MethodTraits traits = algorithmOf(pair.options).traits();
  const double gate = pair.options.max_distance;
  if (!traits.fits_shapes || (gate > 0 && gate < kReach * pair.voxel(0))) return true;
  return !traits.fits_channels && hypothesis.evidence.textured &&
         !shapesDecide(hypothesis.evidence, pair.freedom.basis(hypothesis.pose()));
}

}  // namespace

Hypothesis refine(const ScanPair& pair, const Pose& start, Start distance) {
  Hypothesis hypothesis = weigh(pair, algorithmOf(pair.options).solve(pair, start, distance));
  if (hypothesis.verdict.status == Status::Ok && needsSecondOpinion(pair, hypothesis) &&
      pair.separation(hypothesis.pose(), refineOnLevel(pair, hypothesis.pose(), 0)) > 0.6 * pair.voxel(0)) {
    hypothesis.verdict.fail(Status::SurfacesDisagree,
                            "the surfaces fit better at another pose than the one that this method found");
  }
  return hypothesis;
}

Hypothesis refineByShape(const ScanPair& pair, const Pose& start, Start distance) {
  Hypothesis hypothesis = weigh(pair, solveByShape(pair, start, distance));
  hypothesis.by_shape_alone = true;
  return hypothesis;
}

bool hasChannels(const ScanPair& pair) { return !sharedChannels(pair.source.levels[0], pair.target.levels[0]).empty(); }

void dropUnearnedChannels(const ScanPair& pair, Hypothesis& hypothesis) {
  if (hypothesis.by_shape_alone || !hasChannels(pair) ||
      !shapesDecide(hypothesis.evidence, pair.freedom.basis(hypothesis.pose())))
    return;
  if (hypothesis.evidence.channel_agreement > kEarnedAgreement && surpriseOfShapes(pair, hypothesis) < kMostSurprise)
    return;
  Hypothesis plain = refineByShape(pair, hypothesis.pose(), Start::FinestLevelOnly);
  if (plain.verdict.status == Status::Ok) hypothesis = std::move(plain);
}

void holdWeakDirections(ScanPair pair, const Pose& guess, Hypothesis& winner) {
  pair.freedom = pair.freedom.holding(winner.evidence.motion * winner.verdict.weak);
  Hypothesis held = refine(pair, guess, Start::CoarseToFine);
  const auto agreement = [](const Evidence& e) {
    return (1 - e.all.misses - e.all.violations) * e.surface_agreement * (e.textured ? e.channel_agreement : 1);
  };
  if (agreement(held.evidence) < 0.8 * agreement(winner.evidence)) {  // So the data is not silent there after all.
    winner.verdict.weak = Steps(6, 0);
    return winner.verdict.fail(Status::SurfacesDisagree, kInconsistentMessage);
  }
  if (violatesFarMore(held, winner)) return;  // Free space rules the guess out.
  winner.verdict.weak = pivotShift(held.pose().translation() - winner.pose().translation()) * winner.verdict.weak;
  winner.solution = std::move(held.solution);
  winner.evidence = held.evidence;
  winner.by_shape_alone = false;
}

}  // namespace mcreg::detail
