#pragma once

#include "slam/tracking/inertial/imu_stream.h"
#include "slam/tracking/motion_filter.h"

namespace mcreg::detail {

inline constexpr double kGravity = 9.80665;  // m/s²

/// What must be known about an IMU before it can be followed. The filter refines the pose and the offset.
struct ImuSetup {
  Pose pose = Pose::Identity();  ///< In the sensor's frame.
  double rotation_sigma = 0;     ///< Of that pose, in radians.
  double translation_sigma = 0;  ///< In metres.
  double time_offset = 0;        ///< Its clock less the scans', in seconds.
  double time_sigma = 0;         ///< Of that offset.
  double rate_unit = 1;          ///< Takes its angular rates into radians a second.
  double acceleration_unit = 1;  ///< Takes its accelerations into m/s².
  double metre = 1;              ///< In the scans' unit.
};

/// The filter with an IMU. Its state is the IMU's pose and velocity, both biases, gravity, the sensor's pose on the
/// IMU, and the offset between their clocks. Lengths are in the scans' unit.
class InertialFilter final : public Filter {
 public:
  /// Starts at the scans' `time`, as resume() does. The stream must outlive it.
  InertialFilter(const ImuStream& stream, const ImuSetup& setup, double time, const MotionFilter& motion);

  /// After a stretch without the IMU: takes the pose and the velocity at `time` from `motion`, and keeps the rest.
  void resume(double time, const MotionFilter& motion);

  Pose pose() const override { return body_.pose * sensor_; }
  /// In the world, pointing down.
  const Eigen::Vector3d& gravity() const { return gravity_; }
  /// The variance of its direction about each horizontal axis, in square radians.
  double tiltVariance() const;
  /// Whether the accelerometer feels gravity, and agrees with the scans about the rest.
  bool knowsGravity() const;
  /// What the accelerometer would read at rest, in units of g and the sensor's axes, and the σ of that. Until the
  /// sensor has turned, this sum of gravity and the bias is far better known than either is.
  std::pair<Eigen::Vector3d, double> feltVertical() const;
  double timeOffset() const { return time_offset_; }
  /// Fills in all but the count and the notes.
  void describe(slam::ImuReport& report) const;

  /// The motion during the scan that ends an interval.
  Sweep sweep(const Interval& interval) const;

  void predict(const Interval& interval);
  void observePose(const UncertainPose& measured);

  /// At the `first` scan: takes over the velocity, gravity and biases that a copy has found at the second.
  void startAgain(const InertialFilter& later, const Interval& first);

 private:
  /// Where each part of the error begins.
  enum Part {
    kTurn = 0,
    kShift = 3,
    kSpeed = 6,
    kRateBias = 9,
    kForceBias = 12,
    kDown = 15,
    kSensorTurn = 18,
    kSensorShift = 21,
    kClock = 24,
    kSize = 25
  };

  /// The IMU in the world, at a time of its own clock.
  struct Body {
    double time = 0;
    Pose pose = Pose::Identity();
    Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  };

  Eigen::MatrixXd poseModel() const override;
  Eigen::MatrixXd mapModel() const override;
  void correct(const Eigen::VectorXd& error) override;

  /// In radians and the scans' unit, without the biases.
  ImuReading corrected(const ImuReading& reading) const { return reading.cwiseProduct(units_) - bias_; }
  /// Moves the body on by one piece of the stream. Returns its rotation halfway.
  Eigen::Matrix3d step(Body& body, double seconds, const ImuReading& reading) const;
  Body advanced(Body body, double time) const;
  void addProcessNoise(double from, double to, const Eigen::Vector3d& turn, const Eigen::Vector3d& push);
  void observeWheels(const Prior& wheels, const Pose& before, double seconds);
  UncertainPose withDeskewingError(UncertainPose measured) const;
  void setVariance(Part part, double sigma) { covariance_.diagonal().segment<3>(part).setConstant(sigma * sigma); }

  const ImuStream* stream_;
  ImuReading units_;
  double metre_;

  Body body_;
  ImuReading bias_ = ImuReading::Zero();
  Eigen::Vector3d gravity_;
  Pose sensor_;  ///< In the IMU's frame.
  double time_offset_;
  double sweep_duration_ = 0;  ///< Seconds, of the scan that was predicted last.

  /// Factors on the noise of the gyroscope and of the accelerometer. They grow while the scans are more surprising
  /// than they should be, so an IMU that is poor in a way that its samples do not show is believed less.
  std::array<double, 2> noise_factors_{1, 1};
  ImuReading usual_noise_ = ImuReading::Zero();  ///< The mean of ImuStream::noise(), for the report.
  double predictions_ = 0;
};

}  // namespace mcreg::detail
