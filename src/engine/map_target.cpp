#include "engine/map_target.h"

#include <mcreg/optimizer/gauss_newton.h>
#include <mcreg/optimizer/spectrum.h>

#include "engine/posterior_cost.h"
#include "engine/verdict/covariance.h"
#include "engine/verdict/map_evidence.h"

namespace mcreg::detail {
namespace {

class MapProblem final : public Problem {
 public:
  MapProblem(LazyScan& scan, const IncrementalMap& map, const MapTarget::Violations& violations, double usual_score,
             TextureUse texture)
      : map_(map), violations_(violations) {
    const PointPyramid& pyramid = scan.pyramid(map.voxel());
    fine_ = map.corrected(pyramid.sample(0, kFinePoints));
    rough_[0] = map.corrected(pyramid.sample(0, kRoughPoints));
    const bool coarse_channels = texture != TextureUse::FinestLevel || map.channelQualities().empty();
    for (std::size_t level = 1; level < kMapLevels; ++level) {
      const Table points = pyramid.sample(level - 1, kRoughPoints / 2);
      rough_[level] = coarse_channels ? map.corrected(points) : withoutChannels(points);
    }

    if (texture == TextureUse::WithDetail) {
      const Table& near = scan.texture();
      texture_ = map.corrected(near.select(evenSample(near.size(), kFinePoints), 0, near.height()));
      rough_texture_ = texture_.select(evenSample(texture_.size(), kRoughPoints), 0, near.height());
    }

    // Poses turn about the sensor, so the radius is the mean range.
    double range = 0;
    for (std::size_t i = 0; i < rough_[0].size(); ++i)
      range += rough_[0].vector(0, i).norm() / static_cast<double>(rough_[0].size());
    const double radius = std::max(range, kReach * map.voxel());
    const Options& options = scan.options();
    const Freedom freedom(map.planar() ? both(options.freedom, DegreesOfFreedom::planar()) : options.freedom);
    context_ = {freedom,
                map.voxel(),
                radius,
                radius,
                {kMapConsistencyFloor, kMapConflictFloor, 1, kMapPreference, usual_score}};

    for (std::size_t i = 0; i < rough_[0].size(); ++i)
      context_.center += rough_[0].vector(0, i).cast<double>() / static_cast<double>(rough_[0].size());

    std::size_t coarsest = kMapLevels - 1;
    while (coarsest > 0 && options.max_distance > 0 && spacing(coarsest) > options.max_distance) --coarsest;
    search_levels_ = {coarsest, std::min<std::size_t>(2, coarsest), 0, {16, 16, 8, 4}};
  }

  double voxel(std::size_t level) const override { return map_.voxel() * (1U << level); }

  Solution solve(const Pose& start, Start how, const Freedom& freedom, const LocalPrior& prior) const override {
    Pose pose = start;
    if (how != Start::FinestLevelOnly && !(how == Start::CoarseToFine && isSure(prior.given()))) {
      const std::size_t first = how == Start::CoarseToFine ? firstLevel(prior) : 0;
      for (std::size_t level = first + 1; level-- > 0;)
        pose = descend(rough_[level], pose, level, kRoughTolerance, freedom, &prior.given()).summary.pose;
    }
    Solution solution = descend(fine_, pose, 0, kFineTolerance, freedom, &prior.given());
    // The number of iterations is fixed so that a scan takes a bounded time. The evidence shows whether it was enough.
    solution.summary.converged = true;
    return solution;
  }

  Pose refineOnLevel(const Pose& start, std::size_t level) const override {
    return descend(rough_[level], start, level, kRoughTolerance, context_.freedom).summary.pose;
  }

  double scoreOnLevel(const Pose& pose, std::size_t level) const override {
    if (level > search_levels_.last) return inlierShare(rough_[level], map_, pose, level);
    return scoreOf(evidence(pose), context_.freedom.basis(pose), context_.noise);
  }

  Evidence evidence(const Pose& pose) const override {
    return gatherEvidence(rough_[0], rough_texture_, map_, pose, context_.freedom.basis(pose));
  }
  double violations(const Pose& pose) const override { return violations_(pose); }

  Matrix6d covariance(const Hypothesis& hypothesis, const Steps& firm) const override {
    return mapCovariance(hypothesis.solution.cost->linearize(hypothesis.pose()).hessian, hypothesis.evidence, firm);
  }

  /// What is locked is known, but a filter needs a covariance that it can invert.
  Matrix6d lockedCovariance(const Pose& /*pose*/) const override {
    return isotropic(1e-6 * map_.voxel() / context_.radius, 1e-6 * map_.voxel());
  }

 private:
  static constexpr std::size_t kFinePoints = 1000;
  static constexpr std::size_t kRoughPoints = 400;  // On the finest level; the others have half as many.
  static constexpr double kRoughTolerance = 0.1;    // Voxels of the level.
  static constexpr double kFineTolerance = 0.02;
  static constexpr int kIterations = 8;

  double spacing(std::size_t level) const { return 2 * voxel(level); }

  /// A filter's prediction that is good to a fraction of a voxel needs no coarse levels.
  bool isSure(const PosePrior& prior) const {
    return prior.pulls && prior.covariance &&
           displacement(prior.covariance->diagonal().cwiseMax(0).cwiseSqrt(), context_.radius) < map_.voxel() / 4;
  }

  /// The finest level whose spacing covers the prior's uncertainty. Coarser ones could only drag a good prediction
  /// away.
  std::size_t firstLevel(const LocalPrior& prior) const {
    if (!prior.given().covariance) return search_levels_.coarsest;
    const Steps basis = context_.freedom.basis(prior.pose());
    double variance = 0;
    for (Eigen::Index k = 0; k < basis.cols(); ++k)
      variance += square(displacement(basis.col(k).cwiseProduct(prior.sigma()), context_.radius));
    std::size_t level = 0;
    while (level < search_levels_.coarsest && square(spacing(level)) < variance) ++level;
    return level;
  }

  Solution descend(const Table& points, const Pose& start, std::size_t level, double tolerance, const Freedom& freedom,
                   const PosePrior* prior = nullptr) const {
    auto cost = std::make_unique<PosteriorCost>(map_.cost(points, level));
    if (level == 0 && texture_.size() > 0)
      cost->addTexture(map_.cost(&points == &fine_ ? texture_ : rough_texture_, kTextureLevel));
    if (prior != nullptr && prior->pulls && prior->covariance) cost->setPrior(prior->pose, *prior->covariance);

    const double length = tolerance * voxel(level);
    Solution solution;
    solution.summary =
        minimize(*cost, start, freedom, {kIterations, 2, context_.radius, length, length / context_.radius, 0});
    cost->dropPrior();
    solution.cost = std::move(cost);
    return solution;
  }

  const IncrementalMap& map_;
  const MapTarget::Violations& violations_;
  Table fine_;
  Table texture_;
  Table rough_texture_;
  std::array<Table, kMapLevels> rough_;
};

}  // namespace

Verdict MapTarget::checkInput(LazyScan& scan) const {
  if (scan.extent().sampled >= kLeastPoints) return {};
  return {scan.prepared()->status, "the source " + scan.prepared()->problem};
}

std::unique_ptr<Problem> MapTarget::problemFor(LazyScan& scan) const {
  return std::make_unique<MapProblem>(scan, map_, violations_, usual_score_, texture_);
}

double leastShapeInformation(LazyScan& scan, const IncrementalMap& map, const Pose& pose) {
  constexpr std::size_t kSampleSize = 400;
  const Steps basis = Freedom(map.planar() ? DegreesOfFreedom::planar() : DegreesOfFreedom()).basis(pose);
  const Evidence evidence =
      gatherEvidence(map.corrected(scan.pyramid(map.voxel()).sample(0, kSampleSize)), {}, map, pose, basis);
  return evidence.overlap > 0 ? spectrum(evidence.shape.support, evidence.motion, basis).least() : 0;
}

}  // namespace mcreg::detail
