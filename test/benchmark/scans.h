#pragma once

#include <mcreg/methods/options.h>

#include "simulator/sensors.h"
#include "simulator/worlds.h"

namespace mcreg::test {

/// Frame `which` of a depth camera that moves through a room.
inline ChannelCloud frame(int which, int width = 640) {
  return sim::DepthCamera{width, width * 3 / 4}
      .scan(sim::room(), sim::camera(sim::pose(0.05 * which, -0.09 * which, 1.4, 4 * which, 20)), which)
      .cloud;
}

/// Sweep `which` of a LiDAR with 64 beams that moves along a street.
inline ChannelCloud sweep(int which) {
  return sim::Lidar{64, 1900}.scan(sim::town(0), sim::pose(10 + which, 0, 1.8), which).cloud;
}

inline ChannelCloud scanFor(Method method, int which, int width = 640) {
  return method == Method::GSICP ? sweep(which) : frame(which, width);
}

}  // namespace mcreg::test
