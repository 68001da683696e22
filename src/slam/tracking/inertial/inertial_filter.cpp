#include "slam/tracking/inertial/inertial_filter.h"

#include <mcreg/core/solve.h>
#include <mcreg/core/thresholds.h>

namespace mcreg::detail {
namespace {

// A MEMS IMU that nobody has calibrated, in radians, metres and seconds. Its noise is measured, and these are floors.
constexpr double kRateBiasSigma = 0.05;
constexpr double kForceBiasSigma = 0.2;
constexpr double kRateBiasWalk = 1e-4;  // Each of these is a σ after one second.
constexpr double kForceBiasWalk = 3e-3;
constexpr double kLeastRateNoise = 5e-4;
constexpr double kLeastForceNoise = 0.02;
constexpr double kTiltWalk = 1e-4;          // Of the map against gravity.
constexpr double kScaleError = 0.005;       // Of its gains, and of the angles between its axes.
constexpr double kUnknownAcceleration = 3;  // What a hand or a car may be doing when the run starts.

}  // namespace

InertialFilter::InertialFilter(const ImuStream& stream, const ImuSetup& setup, double time, const MotionFilter& motion)
    : Filter(kSize, kRateBias),
      stream_(&stream),
      metre_(setup.metre),
      sensor_(setup.pose.inverse()),
      time_offset_(setup.time_offset) {
  constexpr double kWindow = 0.05;  // Seconds to each side: it averages vibration out, and the IMU turns little in it.
  units_ << Eigen::Vector3d::Constant(setup.rate_unit), Eigen::Vector3d::Constant(setup.acceleration_unit * metre_);
  const double own_time = time + time_offset_;
  const Eigen::Vector3d force = corrected(stream.mean(own_time - kWindow, own_time + kWindow)).tail<3>();
  gravity_ = -((motion.pose() * setup.pose).linear() * force);
  setVariance(kRateBias, kRateBiasSigma);
  setVariance(kForceBias, kForceBiasSigma * metre_);
  setVariance(kDown, kUnknownAcceleration * metre_);
  setVariance(kSensorTurn, setup.rotation_sigma);
  setVariance(kSensorShift, setup.translation_sigma * metre_);
  covariance_(kClock, kClock) = square(setup.time_sigma);
  resume(time, motion);
}

void InertialFilter::resume(double time, const MotionFilter& motion) {
  const Pose imu = sensor_.inverse();
  const Vector6d twist = motion.velocity().velocity;
  body_ = {time + time_offset_, motion.pose() * imu,
           motion.pose().linear() * (twist.tail<3>() + twist.head<3>().cross(imu.translation()))};
  covariance_.topRows<kRateBias>().setZero();
  covariance_.leftCols<kRateBias>().setZero();
  setVariance(kSpeed, motion.speedSigma());
  // It is the sensor's pose that is known. The IMU's is as uncertain as its mounting and its clock.
  Eigen::MatrixXd kept = mapModel();
  kept.bottomRows(kSize - kSpeed).setZero();
  Eigen::MatrixXd transition = Eigen::MatrixXd::Identity(kSize, kSize) - kept.lazyProduct(poseModel());
  // So is its velocity, which is the sensor's less ω × lever.
  const Eigen::Vector3d rate = body_.pose.linear() * corrected(stream_->at(body_.time)).head<3>();
  transition.block<3, 3>(kSpeed, kSensorShift) = -skew(rate) * body_.pose.linear();
  propagate(transition);
}

double InertialFilter::tiltVariance() const {
  const Eigen::Matrix3d variance = covariance_.block<3, 3>(kDown, kDown);
  const Eigen::Vector3d down = gravity_.normalized();
  return (variance.trace() - down.dot(variance * down)) / (2 * gravity_.squaredNorm());
}

bool InertialFilter::knowsGravity() const {
  constexpr double kMostFactor = 100;
  return gravity_.norm() > kGravity * metre_ / 2 && noise_factors_[1] < kMostFactor;
}

std::pair<Eigen::Vector3d, double> InertialFilter::feltVertical() const {
  const Eigen::Matrix3d rotation = body_.pose.linear();
  const Eigen::Vector3d force = rotation * bias_.tail<3>() - gravity_;
  const Eigen::Matrix3d cross = rotation * covariance_.block<3, 3>(kForceBias, kDown);
  const double variance = covariance_.block<3, 3>(kForceBias, kForceBias).trace() +
                          covariance_.block<3, 3>(kDown, kDown).trace() - 2 * cross.trace();
  return {pose().linear().transpose() * force / force.norm(), std::sqrt(std::max(variance, 0.0) / 2) / force.norm()};
}

void InertialFilter::describe(slam::ImuReport& report) const {
  report.pose = sensor_.inverse().matrix();
  report.time_offset = time_offset_;
  report.gravity = gravity_ / metre_;
  report.gyroscope_bias = bias_.head<3>();
  report.accelerometer_bias = bias_.tail<3>() / metre_;
  report.gyroscope_noise = std::sqrt(usual_noise_.head<3>().mean());
  report.accelerometer_noise = std::sqrt(usual_noise_.tail<3>().mean()) / metre_;
}

Eigen::Matrix3d InertialFilter::step(Body& body, double seconds, const ImuReading& reading) const {
  const Eigen::Matrix3d half_turn = rotationFromVector(seconds / 2 * reading.head<3>());
  Eigen::Matrix3d halfway = body.pose.linear() * half_turn;
  const Eigen::Vector3d change = seconds * (halfway * reading.tail<3>() + gravity_);
  body.pose.translation() += seconds * (body.velocity + change / 2);
  body.pose.linear() = halfway * half_turn;
  body.velocity += change;
  return halfway;
}

InertialFilter::Body InertialFilter::advanced(Body body, double time) const {
  stream_->forEachPiece(body.time, time,
                        [&](double seconds, const ImuReading& reading) { step(body, seconds, corrected(reading)); });
  body.time = time;
  return body;
}

Sweep InertialFilter::sweep(const Interval& interval) const {
  const SweepTimes& times = interval.times;
  const double stamp = times.stamp + time_offset_;
  Body body = advanced(body_, stamp);
  const Pose from_world = (body.pose * sensor_).inverse();
  const Eigen::Vector3d rate = body.pose.linear() * corrected(stream_->at(stamp)).head<3>();

  Sweep sweep{times, {}, from_world * advanced(body_, stamp + times.middle).pose * sensor_};
  sweep.velocity << from_world.linear() * rate,
      from_world.linear() * (body.velocity + rate.cross(body.pose.linear() * sensor_.translation()));
  for (const double time : times.knots()) {
    body = advanced(body, stamp + time);
    sweep.poses.push_back(from_world * body.pose * sensor_);
  }
  for (const double time : times.pictures)
    sweep.at_pictures.push_back(from_world * advanced(body_, stamp + time).pose * sensor_);
  return sweep;
}

/// With errors in the world's axes: θ' = -R b_ω, p' = v, and v' = -(R f) × θ - R b_f + g.
void InertialFilter::predict(const Interval& interval) {
  const Pose before = pose();
  const Body start = body_;
  sweep_duration_ = interval.times.last - interval.times.first;
  const double end = interval.times.stamp + interval.times.middle + time_offset_;
  using Rows = Eigen::Matrix<double, 3, kSensorTurn>;
  Rows turn = Rows::Zero();
  Rows shift = Rows::Zero();
  Rows speed = Rows::Zero();
  turn.middleCols<3>(kTurn).setIdentity();
  shift.middleCols<3>(kShift).setIdentity();
  speed.middleCols<3>(kSpeed).setIdentity();
  stream_->forEachPiece(start.time, end, [&](double seconds, const ImuReading& raw) {
    const ImuReading reading = corrected(raw);
    const Eigen::Matrix3d rotation = step(body_, seconds, reading);
    Rows change = skew<double>(-seconds * rotation * reading.tail<3>()).lazyProduct(turn);
    change.middleCols<3>(kForceBias) -= seconds * rotation;
    change.middleCols<3>(kDown) += seconds * Eigen::Matrix3d::Identity();
    shift += seconds * (speed + change / 2);
    speed += change;
    turn.middleCols<3>(kRateBias) -= seconds * rotation;
  });
  body_.time = end;
  body_.pose = rigidPose(body_.pose.matrix());

  Eigen::MatrixXd transition = Eigen::MatrixXd::Identity(kSize, kSize);
  transition.block<3, kSensorTurn>(kTurn, 0) = turn;
  transition.block<3, kSensorTurn>(kShift, 0) = shift;
  transition.block<3, kSensorTurn>(kSpeed, 0) = speed;
  propagate(transition);
  addProcessNoise(start.time, end, stepBetween(start.pose, body_.pose).head<3>(), body_.velocity - start.velocity);
  if (interval.wheel_motion) observeWheels(*interval.wheel_motion, before, interval.seconds);
}

/// `turn` and `push` are the changes of the rotation and of the velocity.
void InertialFilter::addProcessNoise(double from, double to, const Eigen::Vector3d& turn, const Eigen::Vector3d& push) {
  const double seconds = std::abs(to - from);
  const ImuReading noise = stream_->noise(from, to).cwiseProduct(units_.cwiseAbs2());
  usual_noise_ += (noise - usual_noise_) / ++predictions_;
  const ImuReading integral = seconds * noise + stream_->missed(from, to).cwiseProduct(units_.cwiseAbs2());
  // The worst axis stands for all three, since the IMU turns.
  const double angle = noise_factors_[0] * (integral.head<3>().maxCoeff() + seconds * square(kLeastRateNoise) +
                                            square(kScaleError) * turn.squaredNorm());
  const double speed =
      noise_factors_[1] * (integral.tail<3>().maxCoeff() + seconds * square(kLeastForceNoise * metre_) +
                           square(kScaleError) * push.squaredNorm());
  const auto add = [&](Part row, Part column, double variance) {
    covariance_.block<3, 3>(row, column).diagonal().array() += variance;
  };
  add(kTurn, kTurn, angle);
  add(kShift, kShift, speed * square(seconds) / 3);
  add(kShift, kSpeed, speed * seconds / 2);
  add(kSpeed, kShift, speed * seconds / 2);
  add(kSpeed, kSpeed, speed);
  add(kRateBias, kRateBias, seconds * square(kRateBiasWalk));
  add(kForceBias, kForceBias, seconds * square(kForceBiasWalk * metre_));
  add(kDown, kDown, seconds * square(kTiltWalk) * gravity_.squaredNorm());
}

/// The wheels measure the way since the scan before, and so the velocity. The gyroscope knows the turn better.
void InertialFilter::observeWheels(const Prior& wheels, const Pose& before, double seconds) {
  Eigen::MatrixXd model = Eigen::MatrixXd::Zero(6, kSize);
  model.block<3, 3>(kShift, kSpeed) = seconds * before.linear().transpose();
  Vector6d innovation = Vector6d::Zero();
  innovation.tail<3>() = wheels.pose.col(3).head<3>() - (before.inverse() * pose()).translation();
  Matrix6d noise = Matrix6d::Identity();
  noise.bottomRightCorner<3, 3>() = wheels.covariance.bottomRightCorner<3, 3>();
  Matrix6d spread = noise;
  spread.diagonal().tail<3>().array() += square(seconds) * covariance_.diagonal().segment<3>(kSpeed).maxCoeff();
  // Beyond this, they slip or stall.
  if (innovation.dot(solveSymmetric(spread, innovation)) < kChiSquare999) update(model, innovation, noise);
}

Eigen::MatrixXd InertialFilter::poseModel() const {
  const Eigen::Matrix3d rotation = body_.pose.linear();
  const Eigen::Vector3d lever = rotation * sensor_.translation();
  const Eigen::Vector3d rate = rotation * corrected(stream_->at(body_.time)).head<3>();
  Eigen::MatrixXd model = Eigen::MatrixXd::Zero(6, kSize);
  model.leftCols<6>() = pivotShift(lever);
  model.middleCols<6>(kSensorTurn) = axesChange(rotation);
  model.col(kClock) << rate, body_.velocity + rate.cross(lever);
  return model;
}

/// A map that has turned takes the velocity and gravity with it.
Eigen::MatrixXd InertialFilter::mapModel() const {
  Eigen::MatrixXd model = Eigen::MatrixXd::Zero(kSize, 6);
  model.topRows<6>() = pivotShift(-(body_.pose.linear() * sensor_.translation()));
  model.block<3, 3>(kSpeed, 0) = -skew(body_.velocity);
  model.block<3, 3>(kDown, 0) = -skew(gravity_);
  return model;
}

void InertialFilter::correct(const Eigen::VectorXd& error) {
  body_.pose = stepped(body_.pose, error.segment<6>(kTurn));
  body_.velocity += error.segment<3>(kSpeed);
  bias_ += error.segment<6>(kRateBias);
  gravity_ += error.segment<3>(kDown);
  sensor_ = rigidPose(stepped(sensor_, error.segment<6>(kSensorTurn)).matrix());
  time_offset_ += error[kClock];
  body_ = advanced(body_, body_.time + error[kClock]);
}

/// The scan was deskewed by the filter's own velocity. An error in that moves each point by δv times its time from the
/// middle of the sweep, which has a variance of duration² / 12. The fit absorbs much of that, so it does not show
/// there. Once the lever arm is known, only the usual error is left, and the fit's covariance allows for that.
UncertainPose InertialFilter::withDeskewingError(UncertainPose measured) const {
  constexpr double kKnownLever = 0.04;  // Metres: a little more than the error of a stated pose.
  if (covariance_.block<3, 3>(kSensorShift, kSensorShift).trace() < square(kKnownLever * metre_)) return measured;
  const double bending = square(sweep_duration_) / 12 * covariance_.block<3, 3>(kSpeed, kSpeed).trace();
  const double own = measured.covariance.bottomRightCorner<3, 3>().trace();
  if (own > 0) measured.covariance *= 1 + bending / own;
  return measured;
}

void InertialFilter::observePose(const UncertainPose& measured) {
  constexpr double kRate = 0.15;
  constexpr double kLargestFactor = 1e4;
  const UncertainPose widened = withDeskewingError(measured);
  const Vector6d innovation = stepBetween(pose(), widened.pose);
  const Matrix6d spread = poseCovariance() + widened.covariance;
  for (Eigen::Index part = 0; part < 2; ++part) {
    const Eigen::Vector3d error = innovation.segment<3>(3 * part);
    const Eigen::Matrix3d variance = spread.block<3, 3>(3 * part, 3 * part);
    const double excess = error.dot(variance.inverse() * error) / 3 - 1;  // 0 on average, if the noise is right.
    if (std::isfinite(excess))
      noise_factors_[part] =
          std::clamp(noise_factors_[part] * std::exp(kRate * std::min(excess, 5.0)), 1.0, kLargestFactor);
  }
  updatePose(widened, kChiSquare999);
}

void InertialFilter::startAgain(const InertialFilter& later, const Interval& first) {
  const Body then = later.advanced(later.body_, body_.time + later.time_offset_ - time_offset_);
  bias_ = later.bias_;
  gravity_ = later.gravity_;
  body_.velocity = then.velocity;
  // The world is the sensor's frame at the first stamp.
  const Pose change = sweep(first).middle * pose().inverse();
  body_.pose = change * body_.pose;
  body_.velocity = change.linear() * body_.velocity;
  gravity_ = change.linear() * gravity_;
}

}  // namespace mcreg::detail
