#pragma once

#include "simulator/scene.h"

// Ready-made scenes, in metres with z up.
namespace mcreg::sim {

/// A table with things on it in the corner of a room. Stand at the origin, 1.4 m up, and look along x, a little down.
Scene room(unsigned seed = 1);

/// The plane x = 2.
Scene wall(const Texture& texture);

/// Floor, ceiling and two walls along x, around the origin.
Scene corridor(const Texture& texture);

/// Blocks of buildings, trees, posts and parked cars on level ground, `blocks` by `blocks` of them from the origin.
/// Streets run along every multiple of kBlock in x and y.
Scene town(int blocks, unsigned seed = 1);
inline constexpr double kBlock = 40;

/// A LiDAR's pose after driving `distance` around a square of `blocks` by `blocks`, with rounded corners.
Eigen::Isometry3d aroundBlocks(int blocks, double distance);

/// A scanner's pose at a time, as a hand swings it about the origin: by up to 140°/s and 1 m/s, or `vigour` times that.
Eigen::Isometry3d inHand(double time, double vigour = 1);

}  // namespace mcreg::sim
