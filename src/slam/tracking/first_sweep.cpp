#include "slam/tracking/first_sweep.h"

namespace mcreg::detail {
namespace {

/// Whether two filters expect about the same turn, given the bias of a gyroscope that nobody has calibrated.
bool turnsAlike(InertialFilter inertial, MotionFilter motion, const Interval& interval) {
  constexpr double kLargestBias = 0.15;  // Radians a second.
  const Pose before = motion.pose();
  inertial.predict(interval);
  motion.predict(interval);
  const double turn = stepBetween(before, motion.pose()).head<3>().norm();
  return stepBetween(inertial.pose(), motion.pose()).head<3>().norm() < turn / 10 + kLargestBias * interval.seconds;
}

}  // namespace

FirstSweep::FirstSweep(const slam::Frame& frame, const Interval& interval, Sweep used, const Eigen::Vector3d& origin,
                       const MapKind& kind)
    : cloud_(0, channelNames(frame.cloud), origin),
      sensor_(frame.cloud.sensor),
      pictures_(frame.pictures),
      interval_(interval),
      used_(std::move(used)),
      kind_(kind) {
  cloud_.table() = centredOn(frame.cloud, origin).table();
  if (frame.point_times) times_ = timesOf(*frame.point_times, frame.cloud.size);
}

slam::Frame FirstSweep::frame() const {
  slam::Frame first;
  first.cloud = cloud_;
  first.cloud.sensor = sensor_;
  if (!times_.empty()) first.point_times = Column::of(times_.data());
  first.pictures = pictures_;
  return first;
}

template <typename FilterType>
void FirstSweep::settle(const NextScan& second, FilterType& filter, LocalMap& map) {
  const std::shared_ptr<LazyScan> keyframe = map.window().last().scan;
  // Returns whether that has changed the first scan.
  const auto startFrom = [&](const FilterType& later) {
    filter.startAgain(later, interval_);
    const Sweep sweep = filter.sweep(interval_);
    if (skewBetween(used_, sweep, keyframe->extent()) < keyframe->voxel() / 100) return false;
    used_ = sweep;
    *keyframe = *look(second);
    map = LocalMap({keyframe, Pose::Identity()}, kind_);
    return true;
  };
  startFrom(FilterType(filter));
  for (int round = 0; round < kDeskewingRounds; ++round) {
    FilterType later = filter;
    later.predict(second.interval);
    const Sweep alike = filter.sweep(second.interval);
    const PosePrior prior = priorAt({later.pose() * alike.middle.inverse(), later.poseCovariance()});
    const std::shared_ptr<LazyScan> view = second.look(second.frame, alike, prior.pose);
    const Observation seen{view, alike.middle, map.locate(*view, prior, 0)};
    if (seen.found.refuted) return;
    second_fits_ = true;
    later.observePose(seen.measured());
    if (!startFrom(later)) return;
  }
}

void FirstSweep::deskew(const NextScan& second, MotionFilter& motion, LocalMap& map) { settle(second, motion, map); }

void FirstSweep::deskew(const NextScan& second, InertialFilter& inertial, MotionFilter& motion, LocalMap& map) {
  if (second_fits_ && !turnsAlike(inertial, motion, second.interval)) return;
  settle(second, inertial, map);
  motion.moveTo(inertial.pose(), inertial.sweep(interval_).velocity);
}

}  // namespace mcreg::detail
