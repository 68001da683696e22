#include "cli/sequence_map.h"

#include <mcreg/io/maps.h>
#include <mcreg/maps/map_grid.h>

#include "cli/report.h"
#include "io/text/text.h"
#include "slam/map_contents.h"

namespace mcreg::cli {

EarlierMap::EarlierMap(const std::filesystem::path& path, const std::vector<std::string>& channels)
    : channels_(channels) {
  std::error_code ignored;
  const bool is_result = std::filesystem::exists(path / "map.pcd", ignored);
  const std::string ending = io::detail::lowerCase(path.extension().string());
  if (std::filesystem::exists(path / "drivability.yaml", ignored)) occupancy_ = path / "drivability.yaml";
  if (std::filesystem::exists(path / "manifest.json", ignored) || path.filename() == "manifest.json") {
    saved_ = io::loadMap(path);
    return;
  }
  if (!is_result && (ending == ".yaml" || ending == ".yml")) {
    occupancy_ = path;
    file_ = io::toCloudFile(io::readOccupancy(path));
  } else {
    file_ = io::sampleSurface(io::readCloud(is_result ? path / "map.pcd" : path), 0.05, channels);
  }
  if (detail::measureExtent(file_.view()).sampled < detail::kLeastPoints)
    throw io::FileError(path, "it has next to no valid points");
}

slam::Localizer EarlierMap::localizer(const slam::OdometryOptions& options) const {
  return saved_.contents ? slam::Localizer(saved_, options) : slam::Localizer(file_.view(channels_), options);
}

ChannelCloud EarlierMap::sample() const {
  if (!saved_.contents) return thinned(file_.view(channels_));
  const detail::MapContents& map = *saved_.contents;
  detail::MapGrid grid(map.keyframes[0].voxel, map.keyframes[0].points->channelNames(), map.pose(0).translation());
  for (std::size_t i = 0; i < map.keyframes.size(); ++i) grid.add(*map.keyframes[i].points, map.pose(i));
  return thinned(grid.cloud());
}

void saveMaps(const slam::Slam& slam, const std::filesystem::path& folder) {
  io::saveMap(folder, slam.savedMap());
  io::writeFiles({io::encodeCloud(folder / "map.pcd", io::toCloudFile(slam.map())),
                  {folder / "graph.g2o", io::formatG2o(slam.graph())}});
  const slam::DrivabilityMap grid = slam.drivability();
  if (!grid.cells.empty()) io::writeFiles(io::encodeDrivability(folder / "drivability", grid));
}

}  // namespace mcreg::cli
