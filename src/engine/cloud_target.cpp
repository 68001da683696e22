#include "engine/cloud_target.h"

#include <mcreg/methods/quick_gicp.h>

#include "engine/proposers/effort.h"
#include "engine/verdict/covariance.h"
#include "engine/verdict/free_space.h"

namespace mcreg::detail {
namespace {

/// The user's mask in the axes of the target's own frame, each of which takes the nearest of the user's.
DegreesOfFreedom localMask(const DegreesOfFreedom& mask, const Pose& frame) {
  DegreesOfFreedom local;
  for (int k = 0; k < 3; ++k) {
    Eigen::Index axis = 0;
    frame.linear().col(k).cwiseAbs().maxCoeff(&axis);
    local.rotation[k] = mask.rotation[axis];
    local.translation[k] = mask.translation[axis];
  }
  return local;
}

/// A user who takes part in the iterations, or says when they end, gets all of them on all points. So do 2-D scans
/// and GSICP's cells: they are so few that a trial would save nothing.
bool allowsTrials(const ScanPair& pair) {
  if (pair.source.planar && pair.target.planar) return false;
  const Options& options = pair.options;
  return !pair.hooks.filter && !pair.hooks.finder && !pair.hooks.observe && options.translation_epsilon == 0 &&
         options.rotation_epsilon == 0 && options.cost_epsilon == 0;
}

Outlook outlookOf(const ScanPair& pair, const Pose& pose) {
  const MethodTraits traits = algorithmOf(pair.options).traits();
  if (!traits.may_end_early) return Outlook::Open;
  const Steps basis = pair.freedom.basis(pose);
  const Evidence evidence = compareLevel(pair, pose, 0, kQuickSample);
  if (evidence.overlap > kLargeShare && shapesDecide(evidence, basis)) {
    // A cost without normals creeps, so a small step does not show that it has arrived.
    return traits.fits_shapes ? Outlook::Firm : Outlook::Open;
  }
  return isHopeless(gatherEvidence(pair, pose, 0, kQuickSample), basis) ? Outlook::Hopeless : Outlook::Open;
}

class CloudProblem final : public Problem {
 public:
  CloudProblem(LazyScan& scan, const Scan& target, const Pose& target_pose)
      : pair_{*scan.prepared(), target, scan.options(), freedomOf(*scan.prepared(), target, scan.options()),
              scan.hooks()},
        algorithm_(algorithmOf(scan.options())) {
    context_ = {pair_.freedom, pair_.voxel(0), pair_.radius(),
                std::min(pair_.source.extent.radius, target.extent.radius)};
    context_.source_frame = pair_.source.frame;
    context_.target_frame = target_pose * target.frame;
    if (allowsTrials(pair_)) pair_.hooks.assess = [this](const Pose& pose) { return outlookOf(pair_, pose); };
    const std::size_t coarsest = pair_.levels() - 1;
    search_levels_ = {coarsest, coarsest, coarsest > 2 ? 1U : 0U, {12, 4, 3, 3}};
  }

  double voxel(std::size_t level) const override { return pair_.voxel(level); }

  Solution solve(const Pose& start, Start how, const Freedom& freedom, const LocalPrior& /*prior*/) const override {
    ScanPair pair = pair_;
    pair.freedom = freedom;
    Solution solution = algorithm_.solve(pair, start, how);
    require(solution.cost != nullptr, "a method's solve() must return its cost");
    return solution;
  }

  std::optional<Solution> solveByShape(const Pose& start, Start how) const override {
    if (sharedChannels(pair_.source.levels[0], pair_.target.levels[0]).empty()) return std::nullopt;
    return detail::solveByShape(pair_, start, how);
  }

  Pose refineOnLevel(const Pose& start, std::size_t level) const override {
    return detail::refineOnLevel(pair_, start, level);
  }
  double scoreOnLevel(const Pose& pose, std::size_t level) const override { return scored(pair_, pose, level).score; }
  Evidence evidence(const Pose& pose) const override { return gatherEvidence(pair_, pose); }
  double violations(const Pose& pose) const override { return violationShare(pair_.source, pair_.target, pose); }

  bool confirms(const Hypothesis& hypothesis) const override {
    return !needsSecondOpinion(hypothesis) ||
           pair_.separation(hypothesis.pose(), refineOnLevel(hypothesis.pose(), 0)) <= kLooseFit * context_.voxel;
  }

  Matrix6d covariance(const Hypothesis& hypothesis, const Steps& firm) const override {
    return cloudCovariance(pair_, hypothesis, firm);
  }
  Matrix6d lockedCovariance(const Pose& pose) const override { return algorithm_.preparationCovariance(pair_, pose); }

  Pose toLocal(const Pose& user) const override {
    return algorithm_.traits().planar ? planarPart(context_.toLocal(user)) : context_.toLocal(user);
  }

  const ScanPair* surfaces() const override { return &pair_; }

 private:
  /// The evidence credits a pose with everything that could hold it, but a method may have stopped short because it
  /// does not use all of that: CCNDT and ICP use no normals, and the papers' costs have no channel residual. A gate
  /// that is narrower than the evidence's reach has the same effect.
  bool needsSecondOpinion(const Hypothesis& hypothesis) const {
    const double gate = pair_.options.max_distance;
    if (gate > 0 && gate < context_.reach()) return true;
    if (hypothesis.by_shape_alone) return false;
    const MethodTraits traits = algorithm_.traits();
    return !traits.fits_shapes || (!traits.fits_channels && hypothesis.evidence.textured &&
                                   !shapesDecide(hypothesis.evidence, pair_.freedom.basis(hypothesis.pose())));
  }

  ScanPair pair_;
  const Algorithm& algorithm_;
};

}  // namespace

Verdict CloudTarget::checkInput(LazyScan& scan) const {
  const Scan& source = *scan.prepared();
  if (source.status != Status::Ok) return {source.status, "the source " + source.problem};
  if (cloud_.status != Status::Ok) return {cloud_.status, "the target " + cloud_.problem};
  return {};
}

std::unique_ptr<Problem> CloudTarget::problemFor(LazyScan& scan) const {
  return std::make_unique<CloudProblem>(scan, cloud_, pose_);
}

Freedom freedomOf(const Scan& source, const Scan& target, const Options& options) {
  const DegreesOfFreedom mask = localMask(options.freedom, target.frame);
  const bool planar = source.planar && target.planar;
  return {planar ? both(mask, DegreesOfFreedom::planar()) : mask, source.frame.inverse().translation()};
}

}  // namespace mcreg::detail
