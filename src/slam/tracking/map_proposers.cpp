#include "slam/tracking/map_proposers.h"

#include "engine/proposers/proposers.h"

namespace mcreg::detail {
namespace {

// The search for a lost scan.
constexpr double kLostTurn = 33 * kDegree;
constexpr double kLostPlanarTurn = 120 * kDegree;
constexpr double kLostShift = 0.45;  // Radii.
constexpr int kKeyframeStarts = 32;

/// A lost scan may still be found by the method, which has normals and channels on both sides.
Proposer askKeyframes(LazyScan& view, KeyframeWindow& keyframes) {
  return [&](HypothesisSet& set) {
    if (!isLost(set)) return;
    Options options = view.options();
    options.search_budget = std::min(options.search_budget, kKeyframeStarts);
    PosePrior prior{set.prior().pose()};
    prior.holds_weak_directions = true;
    const Estimate found = estimate(view, keyframes.target(options), prior, cloudProposers(options));
    if (!found.refuted && !set.contains(found.pose())) set.addStart(found.pose(), Start::NarrowGate);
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

  if (!situation.planar) proposers.insert(proposers.end(), {matchOutlines, free_space});
  return proposers;
}

}  // namespace mcreg::detail
