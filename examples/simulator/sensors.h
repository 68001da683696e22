#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/slam/imu.h>

#include "simulator/scene.h"

namespace mcreg::sim {

/// The returns of one exposure or sweep, in the sensor's frame.
struct Scan {
  ChannelCloud cloud;
  std::vector<Kind> kinds;   ///< Of the body that each point lies on.
  std::vector<float> times;  ///< Seconds from the middle of the sweep.
};

/// Gives red, green and blue. Its frame is a camera's: x right, y down, z forward.
struct DepthCamera {
  int width = 240, height = 180;
  double field_of_view = 62;  ///< Degrees across.
  double range = 6;
  double depth_noise = 0.0015;  ///< σ is this times the depth squared, as for structured light.
  float color_noise = 0.015F;
  float exposure = 1;

  double focalLength() const;
  Scan scan(const Scene& scene, const Eigen::Isometry3d& pose, unsigned seed) const;
};

/// Gives intensity. Its frame is a vehicle's: x forward, z up.
struct Lidar {
  int beams = 32, columns = 720;
  double lowest = -25, highest = 10;  ///< Degrees.
  double field_of_view = 360;
  double range = 80;
  double range_noise = 0.015;
  float intensity_noise = 0.02F;
  double period = 0.1;

  Scan scan(const Scene& scene, const Eigen::Isometry3d& pose, unsigned seed) const;
  /// While moving: `path` gives the pose at a time from the middle of the sweep.
  Scan sweep(const Scene& scene, const std::function<Eigen::Isometry3d(double)>& path, unsigned seed) const;
};

/// A MEMS IMU on a sensor, in a world with z up.
struct Imu {
  double rate = 200;                                        ///< Samples a second.
  Eigen::Isometry3d mount = Eigen::Isometry3d::Identity();  ///< Its pose in the sensor's frame.
  double time_offset = 0;                                   ///< Its clock less the true time.
  Eigen::Vector3d gyroscope_bias{0.01, -0.02, 0.015};
  Eigen::Vector3d accelerometer_bias{0.08, 0.05, -0.1};
  double gyroscope_noise = 2e-4;      ///< In rad/s/√Hz.
  double accelerometer_noise = 2e-3;  ///< In m/s²/√Hz.

  /// `path` gives the sensor's pose at a time, and must be smooth.
  std::vector<slam::ImuSample> record(const std::function<Eigen::Isometry3d(double)>& path, double from, double to,
                                      unsigned seed) const;
};

/// The pose of a camera that stands at `mount` and looks along its x axis.
Eigen::Isometry3d camera(const Eigen::Isometry3d& mount);

}  // namespace mcreg::sim
