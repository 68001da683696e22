#pragma once

#include "support/clouds.h"

namespace mcreg::test {

/// The scan of a driver that writes a point at the LiDAR's range for each beam that meets nothing.
inline ChannelCloud scanWithMisses(sim::Scene scene, sim::Lidar lidar, const Pose& pose, unsigned seed) {
  const double range = lidar.range;
  scene.push_back({[=](const Eigen::Vector3d& /*origin*/, const Eigen::Vector3d& /*direction*/) { return range; },
                   sim::plain(0, 0, 0),
                   sim::Kind::Object,
                   {}});
  lidar.range = 2 * range;
  return lidar.scan(scene, pose, seed).cloud;
}

}  // namespace mcreg::test
