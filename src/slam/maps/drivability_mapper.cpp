#include "slam/maps/drivability_mapper.h"

#include <mcreg/core/require.h>
#include <mcreg/segmentation/ground_model.h>

#include "slam/maps/floor.h"
#include "slam/maps/laser_map.h"

namespace mcreg::detail {

DrivabilityMapper::DrivabilityMapper(const slam::SlamOptions& options, const KeyframeGraph& graph,
                                     const Tracker& tracker)
    : wanted_(options.drivability), cell_(options.grid_cell), graph_(graph), tracker_(tracker) {
  requireNonNegative(cell_, "the grid's cell");
}

void DrivabilityMapper::addKeyframe() {
  if (!wanted_ || tracker_.mapKind().planar) return;
  const LazyScan& view = *tracker_.view();
  if (graph_.size() == 1) is_camera_ = isCameraView(view.cloud());
  if (!is_camera_)
    terrains_.push_back(
        surveyTerrain(view.cloud(), view.extent(), tracker_.options().ground, tracker_.attitude(), cell_));
}

slam::DrivabilityMap DrivabilityMapper::map(const std::optional<Eigen::Vector3d>& up) const {
  if (!wanted_ || graph_.size() == 0) return {};
  if (tracker_.mapKind().planar) return ofLaser();
  if (is_camera_) return ofCamera(up);
  std::vector<PlacedTerrain> parts;
  for (std::size_t i = 0; i < terrains_.size(); ++i) {
    if (terrains_[i]) parts.push_back({&*terrains_[i], graph_.pose(i)});
  }
  return mapDrivability(parts, up, base());
}

slam::DrivabilityMap DrivabilityMapper::ofLaser() const {
  constexpr double kResolution = 0.05;  // Metres, as ROS's mappers have it.
  std::vector<LaserScan> scans;
  for (std::size_t i = 0; i < graph_.size(); ++i)
    scans.push_back({&graph_.view(i).points(), graph_.view(i).cloud().sensor, tracker_.userFrame() * graph_.pose(i)});
  const double unit = unitsPerMetre(graph_.view(0).extent(), tracker_.options().ground);
  return mapOccupancy(scans, cell_ > 0 ? cell_ : kResolution * unit);
}

slam::DrivabilityMap DrivabilityMapper::ofCamera(std::optional<Eigen::Vector3d> up) const {
  if (!up && tracker_.mount()) up = tracker_.mount()->linear().row(2).transpose();
  std::vector<Keyframe> views;
  for (std::size_t i = 0; i < graph_.size(); ++i)
    views.push_back({graph_.view(i).lightCopy(graph_.view(i).voxel()), graph_.pose(i)});
  const std::vector<Terrain> terrains = surveyFloor(views, up, tracker_.options().ground, cell_);
  std::vector<PlacedTerrain> parts;
  for (std::size_t i = 0; i < terrains.size(); ++i) parts.push_back({&terrains[i], graph_.pose(i)});
  return mapDrivability(parts, std::nullopt, base());
}

}  // namespace mcreg::detail
