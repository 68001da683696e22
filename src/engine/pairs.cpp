#include "engine/pairs.h"

#include <mcreg/methods/features.h>

#include "engine/proposers/proposers.h"
#include "engine/verdict/free_space.h"

namespace mcreg::detail {

Proposers cloudProposers(const Options& options) {
  Proposers proposers = {probeNearPrior, tryAlternatives};
  if (options.search_budget > 0) {
    // About as far as two clouds can be apart and still overlap.
    const ScatterBox box{30 * kDegree, 1.75, options.search_budget};
    if (options.reach == Reach::Anywhere) proposers.push_back(matchFeatures(options.always_search));
    proposers.push_back(scatterWidely(box, options.always_search ? always : isUnsettled));
    proposers.push_back(leaveOutParts(options.always_search));
    proposers.emplace_back(fitTheRest);
  }
  proposers.emplace_back(matchOutlines);
  proposers.emplace_back(probeBeside);
  proposers.emplace_back(dropUnearnedChannels);
  return byPreset(options.preset, proposers, {});
}

Result alignScans(const Scan& source, const Scan& target, const Options& options, const Pose& guess,
                  const Hooks& hooks) {
  LazyScan scan(source, options, hooks);
  PosePrior prior{guess};
  prior.holds_weak_directions = holdsWeakDirections(options);
  if (options.prior && guess.isApprox(rigidPose(options.prior->pose))) prior.covariance = options.prior->covariance;
  return estimate(scan, CloudTarget(target), prior, cloudProposers(options)).result;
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
