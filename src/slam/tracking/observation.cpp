#include "slam/tracking/observation.h"

#include <utility>

#include "engine/proposers/effort.h"

namespace mcreg::detail {
namespace {

bool fitsClearlyBetter(const Estimate& a, const Estimate& b) {
  return !a.refuted && (b.refuted || a.score > kMapPreference * b.score);
}

template <typename FilterType>
Observation iterate(const NextScan& scan, LocalMap& map, const FilterType& predicted) {
  constexpr bool kHasImu = std::is_same_v<FilterType, InertialFilter>;
  PosePrior prior = priorAt({predicted.pose(), predicted.poseCovariance()}, scan.alternatives);
  prior.pulls = true;
  prior.belief = scan.belief;
  FilterType filter = predicted;
  Sweep sweep = filter.sweep(scan.interval);
  Observation best;
  for (int round = 0; round < kDeskewingRounds; ++round) {
    const Pose to_stamp = sweep.middle.inverse();
    prior.pose = predicted.pose() * to_stamp;
    for (std::size_t k = 0; k < scan.alternatives.size(); ++k) prior.alternatives[k] = scan.alternatives[k] * to_stamp;
    Observation seen{scan.look(scan.frame, sweep, prior.pose), sweep.middle, {}};
    seen.found = map.locate(*seen.view, prior, scan.usual_score);
    if (!sweep.times.dependsOnMotion() || seen.found.result.overlap == 0) return round == 0 ? seen : best;

    filter = predicted;
    if (!seen.found.refuted) filter.observePose(seen.measured());
    if constexpr (!kHasImu) {
      if (sweep.times.last > sweep.times.first) {
        const bool far_off = seen.found.refuted || seen.found.score < kLostRelativeScore * scan.usual_score;
        const UncertainVelocity expected{filter.sweep(scan.interval).velocity, filter.velocity().variance};
        seen.velocity = map.velocityOf(*seen.view, seen.found.pose(), sweep, expected, far_off);
        filter.observeVelocity(*seen.velocity);
      }
    }
    const Sweep used = std::exchange(sweep, filter.sweep(scan.interval));
    const bool settled = skewBetween(used, sweep, seen.view->extent()) < 0.1 * seen.view->voxel();
    if (round == 0 || !fitsClearlyBetter(best.found, seen.found)) best = std::move(seen);
    if (settled) break;
  }
  return best;
}

}  // namespace

double skewBetween(const Sweep& a, const Sweep& b, const Extent& extent) {
  const auto between = [&](const Pose& by_a, const Pose& by_b) {
    return viewChange(by_a.inverse() * a.middle * b.middle.inverse() * by_b, extent);
  };
  double skew = between(a.poses.back(), b.poses.back());
  for (std::size_t k = 0; k < std::min(a.at_pictures.size(), b.at_pictures.size()); ++k)
    skew = std::max(skew, between(a.at_pictures[k], b.at_pictures[k]));
  return skew;
}

UncertainPose Observation::measured() const {
  return compose({stepped(found.pose(), found.fit_step), found.fit_covariance}, {middle, Matrix6d::Zero()});
}

Observation observe(const NextScan& scan, LocalMap& map, const MotionFilter& motion) {
  return iterate(scan, map, motion);
}

std::optional<double> intervalByMotion(const NextScan& scan, const Interval& other, LocalMap& map,
                                       const MotionFilter& motion) {
  const LazyScan& last = *map.window().last().scan;
  const auto distance = [&](const Pose& a, const Pose& b) { return viewChange(a.inverse() * b, last.extent()); };
  MotionFilter own = motion;
  MotionFilter rival = motion;
  own.predict(scan.interval);
  rival.predict(other);
  if (distance(own.pose(), rival.pose()) < last.voxel() / 2) return std::nullopt;

  const Observation seen = iterate(scan, map, own);
  if (!seen.found.result.trusted || seen.found.score < kAmpleRelativeScore * scan.usual_score) return std::nullopt;
  const Pose pose = seen.measured().pose;
  const double own_error = distance(own.pose(), pose);
  const double rival_error = distance(rival.pose(), pose);
  const double step = distance(motion.pose(), own.pose());
  if (2 * own_error < std::min(rival_error, step + last.voxel())) return scan.interval.seconds;
  return 2 * rival_error < own_error ? std::optional(other.seconds) : std::nullopt;
}

Observation observe(const NextScan& scan, LocalMap& map, const MotionFilter& motion, const InertialFilter& inertial,
                    ImuSupervisor& imu) {
  Observation guided = iterate(scan, map, inertial);
  const Estimate& found = guided.found;
  const bool as_expected = !found.refuted && found.score > kAmpleRelativeScore * scan.usual_score &&
                           inertial.surprise(guided.measured()) < kChiSquare9999;
  if (as_expected && !(imu.isInDoubt() && scan.frame.point_times)) return guided;
  Observation plain = iterate(scan, map, motion);
  // Between equal scores, the gaps decide: a wrong IMU bends the scan, and so widens them.
  constexpr double kClearlyTighter = 0.95;
  const bool tighter = !plain.found.refuted && !fitsClearlyBetter(found, plain.found) &&
                       plain.found.result.rmse < kClearlyTighter * found.result.rmse;
  if (!tighter && !fitsClearlyBetter(plain.found, found)) return guided;
  imu.overrule(/*clearly=*/!as_expected);
  plain.refutes_imu = !as_expected;
  return plain;
}

}  // namespace mcreg::detail
