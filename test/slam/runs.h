#pragma once

#include <mcreg/slam/slam.h>
#include <mcreg/slam/trajectory_error.h>

#include "support/clouds.h"

namespace mcreg::test {

using Poses = std::vector<Eigen::Matrix4d>;

inline const sim::Lidar kLidar{32, 540, -25, 10, 360, 35};

inline slam::SlamOptions with(Method method, int map_size = 6) {
  slam::SlamOptions options;
  options.odometry.registration.method = method;
  options.odometry.map_size = map_size;
  return options;
}

inline slam::Frame frameOf(const ChannelCloud& cloud, unsigned step) {
  slam::Frame frame;
  frame.cloud = cloud;
  frame.time = 0.1 * step;
  return frame;
}

inline Pose driven(double distance) { return sim::aroundBlocks(1, 0).inverse() * sim::aroundBlocks(1, distance); }

inline ChannelCloud scanAt(double distance, unsigned seed) {
  static const sim::Scene kTown = sim::town(1);
  return kLidar.scan(kTown, sim::aroundBlocks(1, distance), seed).cloud;
}

/// A 2-D laser that sees three quarters around.
inline const sim::Lidar kLaser{1, 540, 0, 0, 270, 20, 0.005};

/// A hall of 20 by 12 m around the origin, with crates along its walls.
inline sim::Scene hall() {
  const sim::Texture grey = sim::plain(0.5F, 0.5F, 0.5F);
  sim::Scene scene{sim::box({-10, -6, -1}, {10, 6, 3}, grey)};
  for (int k = 0; k < 9; ++k) {
    const Eigen::Vector3d corner(-9 + 2 * k + 0.7 * std::sin(5 * k), (k % 2 == 0 ? 3 : -4) + std::cos(3 * k), -1);
    scene.push_back(sim::box(corner, corner + Eigen::Vector3d(0.6 + 0.1 * k, 0.8, 2 + 0.1 * k), grey, 20 * k));
  }
  return scene;
}

}  // namespace mcreg::test
