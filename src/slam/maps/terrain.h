#pragma once

#include <mcreg/core/extent.h>
#include <mcreg/core/pose.h>
#include <mcreg/segmentation/ground.h>
#include <mcreg/slam/drivability.h>

#include <functional>

namespace mcreg::detail {

/// What one keyframe says about where a vehicle can go, in its levelled frame.
struct Terrain {
  Pose frame = Pose::Identity();  ///< Takes that frame into the sensor's.
  double cell = 0;                ///< The edge that suits it.
  std::vector<Eigen::Vector2f> obstacles, overhangs, ground;
  std::vector<float> open_ranges;  ///< For each bearing, how far the ground was seen before any obstacle.
};

/// Nothing if the scan shows no ground. A `cell` of 0 is the one that suits a LiDAR.
std::optional<Terrain> surveyTerrain(const CloudView& scan, const Extent& extent, const GroundOptions& options,
                                     const std::optional<Attitude>& attitude, double cell = 0);

/// Writes level x and y, and as z the number of the GroundLabel, of up to kBlockSize points. The x of a point that is
/// left out is NaN.
using LabelledPoints = std::function<void(std::size_t first, std::size_t count, Rows block)>;

/// From `size` points whose labels are known.
Terrain terrainOf(const Pose& frame, double cell, std::size_t size, const LabelledPoints& read);

struct PlacedTerrain {
  const Terrain* terrain;
  Pose pose;  ///< Of its sensor, in the world.
};

/// Thesis 6.3, in the levelled frame of the first part. If the world's vertical `up` is known, that levels it.
/// With a `base`, which takes the world into a robot's base frame, x and y are that frame's.
slam::DrivabilityMap mapDrivability(const std::vector<PlacedTerrain>& parts,
                                    const std::optional<Eigen::Vector3d>& up = std::nullopt,
                                    const std::optional<Pose>& base = std::nullopt);

}  // namespace mcreg::detail
