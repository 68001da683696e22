#include "engine/verdict/verdict.h"

#include <mcreg/core/statistics.h>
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

/// Texture has a small weight, so it matters only in directions that the shapes do not hold. If the shapes decide
/// alone, texture can raise the consistency but not lower it.
double consistency(const Evidence& evidence, const Steps& basis) {
  const Information& shape = evidence.shape;
  const Information& texture = evidence.texture;
  const double alone = consistency(shape, evidence.motion, basis);
  if (!evidence.textured) return alone;
  const double together = consistency(
      {shape.support + kTextureWeight * texture.support, shape.conflict + kTextureWeight * texture.conflict},
      evidence.motion, basis);
  return shapesDecide(evidence, basis) ? std::max(alone, together) : together;
}

/// Consistency over the weighted outliers. Outliers in a few regions may be put down to a moving object, at a price.
double odds(const Evidence& evidence, double consistency, double miss_weight, const NoiseModel& noise) {
  const auto against = [&](const Outliers& outliers) {
    return miss_weight * outliers.misses + kViolationWeight * outliers.violations + noise.conflict_floor;
  };
  return (consistency + noise.consistency_floor) /
         std::min(against(evidence.all), kMotionPenalty * against(evidence.diffuse));
}

/// odds × overlapᵖ × agreement². The agreement tells the true pose from a compromise between two things that have moved
/// apart.
double score(const Evidence& evidence, double consistency, const NoiseModel& noise) {
  return odds(evidence, consistency, kMissWeight, noise) * std::pow(evidence.overlap, noise.overlap_power) *
         square(evidence.surface_agreement);
}

/// Channels that disagree mean another place, or a channel that misleads. The second is believed only if the shapes
/// decide alone and have almost no outliers.
bool channelsRefute(const Evidence& evidence, const Steps& basis) {
  if (!evidence.textured || evidence.channel_agreement >= kLeastChannelAgreement) return false;
  return !shapesDecide(evidence, basis) ||
         evidence.all.misses + kViolationWeight * evidence.all.violations > kSameShape;
}

/// The first check that fails.
std::pair<Status, std::string> check(const Evidence& evidence, const Steps& basis, const NoiseModel& noise,
                                     const Verdict& verdict) {
  if (evidence.overlap < kLeastOverlap)
    return {Status::LowOverlap, "only " + percent(evidence.overlap) + " of the clouds overlap"};
  if (evidence.surface_agreement < kLeastSurfaceAgreement)
    return {Status::SurfacesDisagree,
            "only " + percent(evidence.surface_agreement) + " of the nearby surfaces fit each other"};
  if (channelsRefute(evidence, basis))
    return {Status::ChannelsDisagree, "the shapes fit, but the patterns of colour or intensity on them do not"};
  if (evidence.all.violations > kTellingViolations && verdict.odds < 1)
    return {Status::SurfacesDisagree, "part of one cloud stands where the other's sensor saw straight through"};
  if (verdict.lenient_score < kLeastRelativeScore * noise.usual_score)
    return {Status::SurfacesDisagree, kWorseThanUsualMessage};
  if (verdict.weak.cols() > 0) {
    return {Status::Degenerate, "the scene does not constrain " + std::to_string(verdict.weak.cols()) + " of the " +
                                    std::to_string(basis.cols()) + " directions of motion"};
  }
  if (verdict.consistency < kLeastConsistency || verdict.odds < 1)
    return {Status::SurfacesDisagree, kInconsistentMessage};
  return {Status::Ok, "the clouds fit, and fix every direction of motion"};
}

Verdict judgeAsGiven(const Evidence& evidence, const Steps& basis, const NoiseModel& noise) {
  if (evidence.overlap == 0) return {Status::LowOverlap, "the clouds do not overlap", basis};
  Verdict verdict;
  if (!shapesDecide(evidence, basis))
    verdict.weak =
        spectrum(evidence.shape.support + evidence.texture.support, evidence.motion, basis).below(kLeastInformation);
  verdict.consistency = consistency(evidence, basis);
  // A sensor's distortion makes misses too. They count for less if free space can expose a wrong pose instead.
  const double miss_weight = evidence.free_space_known ? kExcusedMissWeight : kMissWeight;
  // The odds that are needed for trust are the same on every target. Its noise model only enters the scores.
  verdict.odds = odds(evidence, verdict.consistency, miss_weight, NoiseModel());
  verdict.score = score(evidence, verdict.consistency, noise);
  verdict.lenient_score = verdict.score;
  if (!evidence.textured) {
    // A right pose that the scene hardly constrains must not lose to a wrong one that looks constrained.
    const Information firm{evidence.shape.support + kFirmInformation * evidence.motion, evidence.shape.conflict};
    verdict.lenient_score = score(evidence, consistency(firm, evidence.motion, basis), noise);
  }
  std::tie(verdict.status, verdict.message) = check(evidence, basis, noise, verdict);
  return verdict;
}

}  // namespace

bool shapesDecide(const Evidence& evidence, const Steps& basis) {
  return evidence.overlap > 0 && consistency(evidence.shape, evidence.motion, basis) > kDecisiveConsistency &&
         spectrum(evidence.shape.support, evidence.motion, basis).least() > kFirmInformation;
}

bool isHopeless(const Evidence& evidence, const Steps& basis) {
  constexpr double kOdds = 0.5;    // Half of what trust needs at the least.
  constexpr double kMisses = 0.1;  // A degenerate pose has poor odds even if it is right.
  const Verdict verdict = judge(evidence, basis, NoiseModel());
  if (verdict.status == Status::LowOverlap) return true;
  return verdict.odds < kOdds && (verdict.status != Status::Degenerate || evidence.all.misses > kMisses);
}

double scoreOf(const Evidence& evidence, const Steps& basis, const NoiseModel& noise) {
  return evidence.overlap > 0 ? score(evidence, consistency(evidence, basis), noise) : 0;
}

Verdict judge(const Evidence& evidence, const Steps& basis, const NoiseModel& noise) {
  // Intensity that disagrees may only show that the sensors differ. Shapes that leave no doubt can do without it.
  if (evidence.textured && evidence.sensor_specific && evidence.channel_agreement < kLeastChannelAgreement &&
      evidence.overlap > kLargeShare) {
    Evidence plain = evidence;
    plain.textured = false;
    plain.texture = {};
    Verdict by_shape = judgeAsGiven(plain, basis, noise);
    if (by_shape.status == Status::Ok && by_shape.odds > kAmpleOdds) return by_shape;
  }
  return judgeAsGiven(evidence, basis, noise);
}

}  // namespace mcreg::detail
