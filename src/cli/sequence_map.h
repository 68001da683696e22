#pragma once

#include <mcreg/io/cloud_file.h>
#include <mcreg/slam/localizer.h>
#include <mcreg/slam/slam.h>

namespace mcreg::cli {

/// A map from before, of any kind: a saved folder, an earlier release's folder, map_server's YAML, a cloud or a mesh.
class EarlierMap {
 public:
  /// Throws FileError. `channels` are further fields to take from a cloud.
  EarlierMap(const std::filesystem::path& path, const std::vector<std::string>& channels);

  slam::Localizer localizer(const slam::OdometryOptions& options) const;
  /// Few enough to be shown.
  ChannelCloud sample() const;
  /// The YAML of its occupancy map; empty if it has none.
  const std::filesystem::path& occupancy() const { return occupancy_; }

 private:
  slam::SavedMap saved_;
  io::CloudFile file_;
  std::vector<std::string> channels_;
  std::filesystem::path occupancy_;
};

/// Writes the maps of `mcreg slam` into a folder, and what it takes to go on with them. Throws FileError.
void saveMaps(const slam::Slam& slam, const std::filesystem::path& folder);

}  // namespace mcreg::cli
