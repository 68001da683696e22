#include "slam/tracking/map_proposers.h"

#include <mcreg/optimizer/spectrum.h>
#include <mcreg/optimizer/uncertainty.h>

#include "engine/proposers/proposers.h"

namespace mcreg::detail {
namespace {

// The search for a lost scan.
constexpr double kLostTurn = 33 * kDegree;
constexpr double kLostPlanarTurn = 120 * kDegree;
constexpr double kLostShift = 0.45;  // Radii.
constexpr int kKeyframeStarts = 32;

/// The method's own estimate against the keyframes.
Estimate alignToKeyframes(LazyScan& view, KeyframeWindow& keyframes, const Pose& guess, int search_budget) {
  Options options = view.options();
  options.search_budget = std::min(options.search_budget, search_budget);
  PosePrior prior{guess};
  prior.holds_weak_directions = true;
  return estimate(view, keyframes.target(options), prior, cloudProposers(options));
}

/// A lost scan may still be found by the method, which has normals and channels on both sides.
Proposer askKeyframes(LazyScan& view, KeyframeWindow& keyframes) {
  return [&](HypothesisSet& set) {
    if (!isLost(set)) return;
    const Estimate found = alignToKeyframes(view, keyframes, set.prior().pose(), kKeyframeStarts);
    if (!found.refuted && !set.contains(found.pose())) set.addStart(found.pose(), Start::NarrowGate);
  };
}

/// The cells have no channels. So where they hold the leader faintly or not at all, the keyframes place it along those
/// directions, and their information joins its evidence. The verdict on the whole comes afterwards.
Proposer addChannels(LazyScan& view, KeyframeWindow& keyframes) {
  return [&](HypothesisSet& set) {
    const Context& context = set.context();
    Hypothesis leader;
    leader.solution.summary = set.leader().solution.summary;
    leader.evidence = set.leader().evidence;
    if (leader.evidence.overlap == 0) return;
    const Pose pose = leader.pose();
    const Steps basis = context.freedom.basis(pose);
    const Spectrum information = spectrum(leader.evidence.shape.support, leader.evidence.motion, basis);
    const Steps faint = information.below(kFirmInformation);
    if (faint.cols() == 0) return;

    // Along a free direction the leader has only drifted, so the prior is the better start.
    const Steps free = information.below(kLeastInformation);
    const Vector6d back = free * (free.transpose() * (leader.evidence.motion * stepBetween(pose, set.prior().pose())));
    const Estimate found = alignToKeyframes(view, keyframes, stepped(pose, back), 0);
    if (!found.result.trusted) return;
    const Matrix6d own = set.problem().covariance(leader, basis) + square(context.radius) * faint * faint.transpose();
    const Fusion fusion = fuse(own, found.fit_covariance, stepBetween(pose, found.pose()), basis);

    // Hypotheses that differ from the leader only along those directions are replaced with it.
    std::vector<Hypothesis>& all = set.all();
    const auto is_replaced = [&](const Hypothesis& h) {
      return separationAcross(context, leader, faint, h.pose()) <= context.reach();
    };
    all.erase(std::remove_if(all.begin(), all.end(), is_replaced), all.end());
    leader.solution.summary.pose = context.freedom.apply(pose, fusion.step);
    leader.covariance = fusion.covariance;
    leader.evidence.shape.support += found.shape_support;
    leader.evidence.texture.support = found.texture_support;
    leader.evidence.textured = !found.texture_support.isZero(0);
    leader.evidence.channel_agreement = found.result.channel_agreement;
    judge(context, leader);
    all.push_back(std::move(leader));
  };
}

}  // namespace

Proposers mapProposers(LazyScan& view, KeyframeWindow& keyframes, const MapSituation& situation) {
  const Options& options = view.options();
  const int starts = options.search_budget * (situation.planar ? 3 : 1) / 8;
  const bool always_search = options.always_search || situation.planar || !situation.has_history;
  const Proposer free_space = checkFreeSpace(situation.is_closure ? always : isLost);
  const ScatterBox when_lost{situation.planar ? kLostPlanarTurn : kLostTurn, kLostShift, 2 * starts};
  Proposers proposers = {tryFinestLevel, scatterOverPrior(starts, always_search ? always : isUnsettled),
                         scatterWidely(when_lost, isLost), askKeyframes(view, keyframes), free_space};
  if (!options.channels.names.empty()) proposers.push_back(addChannels(view, keyframes));
  if (!situation.planar) proposers.insert(proposers.end(), {matchOutlines, free_space});
  return proposers;
}

}  // namespace mcreg::detail
