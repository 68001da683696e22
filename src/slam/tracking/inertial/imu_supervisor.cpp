#include "slam/tracking/inertial/imu_supervisor.h"

#include <mcreg/core/require.h>

namespace mcreg::detail {
namespace {

constexpr double kMostDoubt = 6;
constexpr std::size_t kLongestPause = 64;  // Scans.

/// An IMU feels about 1 g, whatever it does. Its unit is that which makes it so: g, thousandths of it, or m/s².
double accelerationUnit(const Eigen::Vector3d& force) {
  const double size = force.norm();
  if (size > 300) return kGravity / 1000;
  return size > 0.4 && size < 3 ? kGravity : 1;
}

std::string scanCount(std::size_t count) { return std::to_string(count) + (count == 1 ? " scan" : " scans"); }

}  // namespace

ImuSupervisor::ImuSupervisor(const slam::OdometryOptions& options)
    : state_(options.imu_pose ? State::Ready : State::Uncalibrated) {
  const auto& pose = options.imu_pose;
  require(!pose || isRigid(*pose), "the IMU's pose must be a rigid motion");
  if (pose) stated_pose_ = rigidPose(*pose);
  // A pose from a drawing, and clocks that nothing keeps together.
  setup_.rotation_sigma = kDegree;
  setup_.translation_sigma = 0.02;
  setup_.time_sigma = 0.03;
}

void ImuSupervisor::setFrame(double metre, const Eigen::Vector3d& origin) {
  setup_.metre = metre;
  origin_ = origin;
  setup_.pose = stated_pose_ ? Eigen::Translation3d(-origin) * *stated_pose_ : Pose::Identity();
}

InertialFilter* ImuSupervisor::filterFor(const SweepTimes& last, const SweepTimes& next, const MotionFilter& motion) {
  const bool was_guiding = std::exchange(guiding_, false);
  if (stream_.empty()) return nullptr;
  const double offset = filter_ ? filter_->timeOffset() : setup_.time_offset;
  const double from = last.stamp + last.middle;
  if (!(next.stamp + next.middle > from) || !stream_.covers(from + offset, next.stamp + next.last + offset)) {
    ++uncovered_;
    return nullptr;
  }
  if (!filter_)
    setup_.acceleration_unit = accelerationUnit(stream_.mean(from - 0.5, next.stamp + next.middle).tail<3>());
  if (state_ != State::Ready) calibrate();
  if (state_ != State::Ready) return nullptr;

  if (!filter_) {
    filter_.emplace(stream_, setup_, from, motion);
    age_ = 0;
  } else if (!was_guiding) {
    filter_->resume(from, motion);
  }
  constexpr double kMostMissed = 0.2 * kDegree;
  const double missed = stream_.missed(from + offset, next.stamp + next.last + offset).head<3>().maxCoeff();
  strained_ = setup_.rate_unit * std::sqrt(missed) > kMostMissed;
  guiding_ = true;
  return &*filter_;
}

void ImuSupervisor::calibrate() {
  if (wait_-- > 0) return;
  const Eigen::Matrix3d before = setup_.pose.linear();
  const bool has_pose = stated_pose_ && !pose_is_estimated_;
  const ImuCalibration::Outcome outcome = calibration_.solve(stream_, has_pose, setup_);
  contradicts_ = outcome == ImuCalibration::Outcome::Contradiction;
  // An attempt costs about as much as a scan, so they grow rarer in a run that gives no answer.
  wait_ = static_cast<int>(std::clamp<std::size_t>(scans_ / 50, 2, kLongestPause));
  if (outcome != ImuCalibration::Outcome::Found) return;
  pose_is_estimated_ = !has_pose || setup_.pose.linear() != before;
  state_ = State::Ready;
}

void ImuSupervisor::compare(const UncertainPose& measured, const Pose& by_imu, const Pose& by_motion) {
  const auto ratioIn = [&](Eigen::Index first) {
    constexpr double kFloor =
        12;  // χ² of three degrees of freedom, at 99%: errors that the scan can hardly measure are alike.
    const Eigen::Matrix3d information = Eigen::Matrix3d(measured.covariance.block<3, 3>(first, first)).inverse();
    const auto error = [&](const Pose& predicted) {
      const Eigen::Vector3d step = stepBetween(predicted, measured.pose).segment<3>(first);
      return step.dot(information * step) + kFloor;
    };
    return error(by_imu) / error(by_motion);
  };
  const double turn = ratioIn(0);
  // A new filter has yet to find the velocity and gravity, and knows that it predicts the position badly.
  constexpr int kSettling = 20;
  const double shift = ++age_ > kSettling ? ratioIn(3) : 0;
  if (!std::isfinite(turn + shift)) return;
  // Only a square error that is over twice the other's counts against it, and no single scan decides.

  addDoubt(std::clamp(std::log(std::max(turn, shift) / 2), -1.0, 1.0));
  proven_ += std::max(turn, shift) < 2 ? 1 : 0;
}

void ImuSupervisor::overrule(bool clearly) {
  guiding_ = !clearly;
  addDoubt(clearly ? 2 : 0.5);
}

void ImuSupervisor::addDoubt(double amount) {
  if (!strained_) doubt_ = std::max(0.0, doubt_ + amount);
}

void ImuSupervisor::finish(const SweepTimes& times, const std::optional<Pose>& pose) {
  ++scans_;
  if (stream_.empty() || !std::isfinite(times.stamp)) return;
  if (pose) calibration_.add(times.stamp + times.middle, *pose);
  // By the earlier of two stamps, so that a stray one cannot empty it.
  stream_.forgetBefore(std::min(times.stamp, std::exchange(last_stamp_, times.stamp)) - ImuCalibration::kMemory - 1);
  if (guiding_ && filter_) {
    ++guided_;
    filter_->describe(found_);
  }
  if (doubt_ < kMostDoubt) return;
  // Its clock, units or mounting may be other than was thought. If they can be found, it gets another chance.
  state_ = State::SetAside;
  filter_.reset();
  guiding_ = false;
  doubt_ = 0;
  proven_ = 0;
  wait_ = times_set_aside_ == 0 ? 0 : 10 << std::min<std::size_t>(times_set_aside_, 16);
  ++times_set_aside_;
}

const InertialFilter* ImuSupervisor::levelled() const {
  constexpr double kUsefulTilt = 3 * kDegree;  // A σ. The ground under a vehicle is about that level.
  const bool knows = guiding_ && filter_ && filter_->knowsGravity() && filter_->tiltVariance() < square(kUsefulTilt);
  return knows ? &*filter_ : nullptr;
}

slam::ImuReport ImuSupervisor::report() const {
  slam::ImuReport report = found_;
  if (stream_.empty()) return report;
  report.scans = guided_;
  report.pose.col(3).head<3>() += origin_;
  const auto note = [&](bool holds, const std::string& text) {
    if (holds) report.notes.push_back("the IMU" + text);
  };
  if (scans_ > 0 && uncovered_ >= scans_) {
    note(true, " has too few samples at the times of the scans, and is not used");
    return report;
  }
  const bool used = state_ == State::Ready;
  note(state_ == State::SetAside || (!used && contradicts_), " contradicts the scans, and was set aside");
  note(state_ == State::Uncalibrated && !contradicts_,
       " is not used, because the sensor has turned too little to tell how it is mounted: give its pose");
  note(used && times_set_aside_ > 0, " contradicted the scans, and was calibrated again");
  note(used && pose_is_estimated_,
       stated_pose_ ? " is not mounted as stated, so its pose was estimated" : "'s pose was estimated from the motion");
  note(used && setup_.rate_unit != 1, "'s angular rates are in degrees a second");
  note(used && setup_.acceleration_unit != 1,
       setup_.acceleration_unit == kGravity ? "'s accelerations are in g" : "'s accelerations are in thousandths of g");
  note(uncovered_ > 0, " has gaps, in which the motion model bridged " + scanCount(uncovered_));
  note(stream_.saturated() > 0, " was at the end of its range in " + std::to_string(stream_.saturated()) + " samples");
  return report;
}

}  // namespace mcreg::detail
