#include "engine/pairs.h"

#include <mcreg/methods/features.h>

#include "engine/proposers/proposers.h"
#include "engine/verdict/free_space.h"

namespace mcreg::detail {
namespace {

/// The searches that take longest, in turn.
Proposer searchFurther(const Options& options, Effort effort) {
  // About as far as two clouds can be apart and still overlap.
  const ScatterBox box{30 * kDegree, 1.75, options.search_budget};
  Proposers searches;
  if (options.reach == Reach::Anywhere) {
    searches.push_back(matchFeatures(1, options.always_search ? always : isUnsettled));
    searches.push_back(matchFeatures(2, options.always_search ? always : isStillUnsettled));
  }
  searches.push_back(scatterWidely(box, options.always_search ? always : isStillUnsettled));
  searches.push_back(leaveOutParts(options.always_search));
  return [searches, effort](HypothesisSet& set) {
    if (effort == Effort::Quick && set.leader().verdict.status != Status::Ok) return;
    for (const Proposer& search : searches) search(set);
  };
}

}  // namespace

Proposers cloudProposers(const Options& options, Effort effort) {
  const bool searches = options.search_budget > 0;
  const bool anywhere = searches && options.reach == Reach::Anywhere;
  Proposers proposers;
  // The better the leader is, the fewer other poses are worth solving. So what is likeliest to succeed comes first.
  if (anywhere) proposers.push_back(matchFeatures(0, isFarOff));
  proposers.emplace_back(probeNearPrior);
  proposers.emplace_back(tryAlternatives);
  if (anywhere) proposers.push_back(matchFeatures(0, options.always_search ? always : needsFeatures));
  if (searches) {
    proposers.push_back(searchFurther(options, effort));
    proposers.emplace_back(fitTheRest);
  }
  proposers.emplace_back(matchOutlines);
  proposers.emplace_back(probeBeside);
  proposers.emplace_back(dropUnearnedChannels);
  return byPreset(options.preset, proposers, {});
}

Result alignScans(const Scan& source, const Scan& target, const Options& options, const Pose& guess, Effort effort,
                  const Hooks& hooks) {
  LazyScan scan(source, options, hooks);
  PosePrior prior{guess};
  prior.holds_weak_directions = holdsWeakDirections(options);
  if (options.prior && guess.isApprox(rigidPose(options.prior->pose))) prior.covariance = options.prior->covariance;
  return estimate(scan, CloudTarget(target), prior, cloudProposers(options, effort)).result;
}

std::pair<Table, Table> describePoints(const Scan& scan) {
  const auto features = featuresOf(scan, {scan.levels[0].voxel, /*oriented=*/false});
  return {features->shape, features->paint};
}

double violationRatio(const Scan& source, const Scan& target, const Pose& pose) {
  if (source.status != Status::Ok || target.status != Status::Ok) return 0;
  return violationShare(source, target, target.frame.inverse() * pose * source.frame);
}

}  // namespace mcreg::detail
