#include "engine/scale/scale_fit.h"

#include <mcreg/core/thresholds.h>
#include <mcreg/optimizer/gauss_newton.h>

namespace mcreg::detail {
namespace {

/// A source point and a target point that lie on one plane.
struct PlanePair {
  Eigen::Vector3d lever;  ///< The moved source point, from the source's origin.
  Eigen::Vector3d normal;
  double distance;
};

std::vector<PlanePair> matchBothWays(const Surface& source, const Surface& target, const Similarity& similarity,
                                     std::size_t sample, double gate) {
  constexpr double kLeastCosine = 0.7;
  std::vector<PlanePair> pairs;
  for (const bool forward : {true, false}) {
    const Surface& asking = forward ? source : target;
    const std::vector<std::uint32_t> indices = evenSample(asking.size(), sample);
    std::vector<Eigen::Vector3f> queries;
    for (const std::uint32_t i : indices) {
      const Eigen::Vector3d point = asking.position(i).cast<double>();
      queries.emplace_back((forward ? similarity * point : similarity.origin(point)).cast<float>());
    }
    const std::vector<std::int32_t> nearest =
        (forward ? target : source).tree.nearest(queries, static_cast<float>(forward ? gate : gate / similarity.scale));
    for (std::size_t k = 0; k < indices.size(); ++k) {
      if (nearest[k] < 0) continue;
      const std::size_t s = forward ? indices[k] : nearest[k];
      const std::size_t t = forward ? nearest[k] : indices[k];
      const Eigen::Vector3d turned = similarity.pose.linear() * source.normal(s).cast<double>();
      const Eigen::Vector3d there = target.normal(t).cast<double>();
      if (!(std::abs(turned.dot(there)) > kLeastCosine)) continue;
      const Eigen::Vector3d normal = (there + std::copysign(1.0, turned.dot(there)) * turned).normalized();
      const Eigen::Vector3d moved = similarity * source.position(s).cast<double>();
      pairs.push_back(
          {moved - similarity.pose.translation(), normal, normal.dot(moved - target.position(t).cast<double>())});
    }
  }
  return pairs;
}

/// The normal equations of the pose, with the row of the scale beside them.
struct ScaleSystem {
  Linearization pose;
  Vector6d coupling = Vector6d::Zero();
  double hessian = 0;
  double gradient = 0;
  double motion = 0;  ///< Σ w |lever - mean|²: the hessian if every surface faced the middle.
  double radius = 0;
};

ScaleSystem linearizeScale(const std::vector<PlanePair>& pairs, double width) {
  ScaleSystem system;
  Eigen::Vector3d levers = Eigen::Vector3d::Zero();
  double weights = 0;
  for (const auto& [lever, normal, distance] : pairs) {
    const double weight = 1 / (1 + square(distance / width));
    const Vector6d by_pose = (Vector6d() << lever.cross(normal), normal).finished();
    const double by_scale = normal.dot(lever) - distance / 2;  // The residual is distance / √scale.
    system.pose.hessian += weight * by_pose * by_pose.transpose();
    system.pose.gradient += weight * distance * by_pose;
    system.coupling += weight * by_scale * by_pose;
    system.hessian += weight * by_scale * by_scale;
    system.gradient += weight * by_scale * distance;
    system.motion += weight * lever.squaredNorm();
    levers += weight * lever;
    weights += weight;
  }
  system.radius = std::sqrt(system.motion / weights);
  system.motion -= levers.squaredNorm() / weights;
  return system;
}

}  // namespace

ScaleFit fitScale(const Surface& source, const Surface& target, const Similarity& start, const Freedom& freedom,
                  const ScaleFitSettings& settings) {
  constexpr double kLargestStep = 0.05;
  constexpr double kDamping = 1e-3;  // Of the motion. It leaves alone a scale that the scene does not show.
  const double voxel = std::max(source.voxel * start.scale, target.voxel);
  ScaleFit fit{start};
  for (int iteration = 0; iteration < settings.iterations; ++iteration) {
    const std::vector<PlanePair> pairs = matchBothWays(source, target, fit.similarity, settings.sample, kReach * voxel);
    if (pairs.size() < 4 * kLeastPoints) return {fit.similarity};
    fit.closeness = 0;
    for (const PlanePair& pair : pairs) fit.closeness += 1 / (1 + square(4 * pair.distance / voxel));
    fit.closeness /=
        static_cast<double>(std::min(settings.sample, source.size()) + std::min(settings.sample, target.size()));

    // The kernel starts wide, so that the far ends have a say before the fit has reached them.
    const ScaleSystem system = linearizeScale(pairs, voxel * std::max(std::pow(0.7, iteration), 0.2));
    const Steps basis = freedom.basis(fit.similarity.pose);
    const Vector6d rigid = dampedStep(system.pose, basis, 0, system.radius);
    const Vector6d following = dampedStep({system.pose.hessian, system.coupling, 0}, basis, 0, system.radius);
    const double information = system.hessian + system.coupling.dot(following);  // The Schur complement.
    const double wanted = -(system.gradient + system.coupling.dot(rigid)) / (information + kDamping * system.motion);
    if (!std::isfinite(wanted)) return {fit.similarity};
    const double growth = settings.keeps_scale ? 0 : std::clamp(wanted, -kLargestStep, kLargestStep);
    fit.similarity = {freedom.apply(fit.similarity.pose, rigid + growth * following),
                      fit.similarity.scale * std::exp(growth)};
    fit.information = information / system.motion;
  }
  return fit;
}

}  // namespace mcreg::detail
