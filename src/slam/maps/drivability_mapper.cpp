#include "slam/maps/drivability_mapper.h"

#include <mcreg/core/require.h>
#include <mcreg/segmentation/ground_model.h>

#include "slam/maps/floor.h"
#include "slam/maps/laser_map.h"

namespace mcreg::detail {

DrivabilityMapper::DrivabilityMapper(const slam::SlamOptions& options, const KeyframeGraph& graph)
    : wanted_(options.drivability),
      cell_(options.grid_cell),
      graph_(graph),
      ground_(options.odometry.registration.ground) {
  requireNonNegative(cell_, "the grid's cell");
}

void DrivabilityMapper::addKeyframe(const LazyScan& view, const std::optional<Attitude>& attitude) {
  if (!wanted_) return;
  if (terrains_.empty()) {
    is_laser_ = view.extent().flat;
    is_camera_ = !is_laser_ && isCameraView(view.cloud());
  }
  terrains_.push_back(is_laser_ || is_camera_ ? std::nullopt
                                              : surveyTerrain(view.cloud(), view.extent(), ground_, attitude, cell_));
}

slam::DrivabilityMap DrivabilityMapper::map(const Pose& world, bool has_mount,
                                            const std::optional<Eigen::Vector3d>& up) const {
  if (terrains_.empty()) return {};
  if (is_laser_) return ofLaser(world);
  const std::optional<Pose> base = has_mount ? std::optional(world) : std::nullopt;
  if (is_camera_) return ofCamera(base, up);
  std::vector<PlacedTerrain> parts;
  for (std::size_t i = 0; i < terrains_.size(); ++i) {
    if (terrains_[i]) parts.push_back({&*terrains_[i], graph_.pose(i)});
  }
  return mapDrivability(parts, up, base);
}

slam::DrivabilityMap DrivabilityMapper::ofLaser(const Pose& world) const {
  constexpr double kResolution = 0.05;  // Metres, as ROS's mappers have it.
  std::vector<LaserScan> scans;
  for (std::size_t i = 0; i < graph_.size(); ++i)
    scans.push_back({&graph_.view(i).points(), graph_.view(i).cloud().sensor, world * graph_.pose(i)});
  const double unit = unitsPerMetre(graph_.view(0).extent(), ground_);
  return mapOccupancy(scans, cell_ > 0 ? cell_ : kResolution * unit);
}

slam::DrivabilityMap DrivabilityMapper::ofCamera(const std::optional<Pose>& base,
                                                 std::optional<Eigen::Vector3d> up) const {
  if (!up && base) up = base->linear().row(2).transpose();
  std::vector<Keyframe> views;
  for (std::size_t i = 0; i < graph_.size(); ++i)
    views.push_back({graph_.view(i).lightCopy(graph_.view(i).voxel()), graph_.pose(i)});
  const std::vector<Terrain> terrains = surveyFloor(views, up, ground_, cell_);
  std::vector<PlacedTerrain> parts;
  for (std::size_t i = 0; i < terrains.size(); ++i) parts.push_back({&terrains[i], graph_.pose(i)});
  return mapDrivability(parts, std::nullopt, base);
}

}  // namespace mcreg::detail
