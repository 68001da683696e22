#include "verdict/verdict.h"

#include <mcreg/core/thresholds.h>
#include <mcreg/optimizer/spectrum.h>

namespace mcreg::detail {
namespace {

std::string percent(double share) { return std::to_string(std::lround(100 * share)) + "%"; }

/// support / (support + conflict), for the motion where that is least: a wrong pose often fits the floor and nothing
/// else. A motion about which little is known counts as not supported.
double consistency(const Information& information, const Matrix6d& motion, const Steps& basis) {
  const Matrix6d total = information.support + information.conflict + kFirmInformation * motion;
  return std::max(0.0, spectrum(information.support, total, basis).least());
}

/// Texture speaks where the shapes are silent, and is too light to outvote them. Where they decide alone, it can only
/// add.
double consistency(const Evidence& evidence, const Steps& basis) {
  const Information &shape = evidence.shape, &texture = evidence.texture;
  const double alone = consistency(shape, evidence.motion, basis);
  if (!evidence.textured) return alone;
  const double together = consistency(
      {shape.support + kTextureWeight * texture.support, shape.conflict + kTextureWeight * texture.conflict},
      evidence.motion, basis);
  return shapesDecide(evidence, basis) ? std::max(alone, together) : together;
}

/// What speaks for a pose over what speaks against it. The floors are what chance leaves of each.
double odds(const Evidence& evidence, double consistency, double miss_weight) {
  const auto against = [&](const Outliers& outliers) {
    return miss_weight * outliers.misses + kViolationWeight * outliers.violations + kConflictFloor;
  };
  return (consistency + kConsistencyFloor) /
         std::min(against(evidence.all), kMotionPenalty * against(evidence.diffuse));
}

/// Overlap counts by its root, so that a pose that hides the clouds in each other does not beat the true one. The exact
/// fit tells the true pose from a compromise between two things that have moved apart.
double score(const Evidence& evidence, double consistency) {
  return odds(evidence, consistency, kMissWeight) * std::sqrt(evidence.overlap) * square(evidence.surface_agreement);
}

/// Other paint means another place, or a channel that misleads. Only shapes that decide, and hardly differ, show the
/// second.
bool channelsRefute(const Evidence& evidence, const Steps& basis) {
  if (!evidence.textured || evidence.channel_agreement >= kLeastChannelAgreement) return false;
  return !shapesDecide(evidence, basis) ||
         evidence.all.misses + kViolationWeight * evidence.all.violations > kSameShape;
}

/// The first check that fails.
std::pair<Status, std::string> check(const Evidence& evidence, const Steps& basis, const Verdict& verdict,
                                     double consistency) {
  const Eigen::Index weak = verdict.weak.cols();
  if (evidence.overlap < kLeastOverlap)
    return {Status::LowOverlap, "only " + percent(evidence.overlap) + " of the clouds overlap"};
  if (evidence.surface_agreement < kLeastSurfaceAgreement)
    return {Status::SurfacesDisagree,
            "only " + percent(evidence.surface_agreement) + " of the nearby surfaces fit each other"};
  if (channelsRefute(evidence, basis))
    return {Status::ChannelsDisagree, "the shapes fit, but the patterns of colour or intensity on them do not"};
  if (evidence.all.violations > kTellingViolations && verdict.odds < kLeastOdds)
    return {Status::SurfacesDisagree, "part of one cloud stands where the other's sensor saw straight through"};
  if (weak > 0) {
    return {Status::Degenerate, "the scene does not constrain " + std::to_string(weak) + " of the " +
                                    std::to_string(basis.cols()) + " directions of motion"};
  }
  if (consistency < kLeastConsistency || verdict.odds < kLeastOdds)
    return {Status::SurfacesDisagree, kInconsistentMessage};
  return {Status::Ok, "the clouds fit, and fix every direction of motion"};
}

}  // namespace

bool shapesDecide(const Evidence& evidence, const Steps& basis) {
  return evidence.overlap > 0 && consistency(evidence.shape, evidence.motion, basis) > kDecisiveConsistency &&
         spectrum(evidence.shape.support, evidence.motion, basis).least() > kFirmInformation;
}

double scoreOf(const Evidence& evidence, const Steps& basis) {
  return evidence.overlap > 0 ? score(evidence, consistency(evidence, basis)) : 0;
}

Verdict judge(const Evidence& evidence, const Steps& basis) {
  if (evidence.overlap == 0) return {Status::LowOverlap, "the clouds do not overlap", basis};
  Verdict verdict;
  if (!shapesDecide(evidence, basis))
    verdict.weak =
        spectrum(evidence.shape.support + evidence.texture.support, evidence.motion, basis).below(kLeastInformation);
  const double consistent = consistency(evidence, basis);
  // A sensor's distortion makes misses too. They can be excused where free space stands guard.
  verdict.odds = odds(evidence, consistent, evidence.free_space_known ? kExcusedMissWeight : kMissWeight);
  verdict.score = score(evidence, consistent);
  // With no texture to ask, a pose that the scene hardly constrains must not lose to one that only looks constrained.
  const Information generous{evidence.shape.support + kFirmInformation * evidence.motion, evidence.shape.conflict};
  verdict.ceiling = evidence.textured ? verdict.score : score(evidence, consistency(generous, evidence.motion, basis));
  std::tie(verdict.status, verdict.message) = check(evidence, basis, verdict, consistent);
  verdict.convincing = verdict.status == Status::Ok && verdict.odds > kAmpleOdds && evidence.overlap > kAmpleOverlap &&
                       evidence.surface_agreement > kAmpleSurfaceAgreement && consistent > kAmpleConsistency &&
                       evidence.all.misses < kFewMisses;
  return verdict;
}

}  // namespace mcreg::detail
