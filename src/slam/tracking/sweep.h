#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/pose.h>
#include <mcreg/slam/frame.h>

#include <optional>

#include "core/centred_copy.h"
#include "core/twist.h"

namespace mcreg::detail {

/// A velocity in the sensor's frame, with the variance of each part.
struct UncertainVelocity {
  Vector6d velocity;
  Vector6d variance;
};

/// When a scan was taken. All but the stamp are seconds after the stamp, and 0 if the points have no times.
struct SweepTimes {
  double stamp = 0;
  double first = 0;
  double middle = 0;  ///< The mean of the points' times: the instant whose pose a wrong velocity disturbs least.
  double last = 0;
  std::vector<double> pictures{};  ///< When each of the frame's was taken.

  static SweepTimes of(const slam::Frame& frame);

  /// Whether the sensor's velocity changes what is made of the scan.
  bool dependsOnMotion() const;

  /// Evenly spaced from the first to the last.
  std::vector<double> knots() const;
};

/// How the sensor moved during a scan. The poses are in its frame at the stamp.
struct Sweep {
  SweepTimes times;
  std::vector<Pose> poses;               ///< At times.knots().
  Pose middle = Pose::Identity();        ///< At times.middle.
  Vector6d velocity = Vector6d::Zero();  ///< At the stamp.
  std::vector<Pose> at_pictures{};       ///< At times.pictures.

  static Sweep atVelocity(const SweepTimes& times, const Vector6d& velocity);
};

/// A copy of the points' times. One that is no number is 0.
std::vector<float> timesOf(const Column& point_times, std::size_t size);

/// Moves each point to where it would have been measured at the stamp.
void deskew(ChannelCloud& cloud, const std::vector<float>& point_times, const Sweep& sweep);

/// The sine of each point's elevation.
std::vector<float> beamsOf(const ChannelCloud& cloud);

}  // namespace mcreg::detail
