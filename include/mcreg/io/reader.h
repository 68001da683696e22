#pragma once

#include <mcreg/channels/picture.h>
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/imu.h>

#include <functional>

namespace mcreg::io {

/// The scans in one file, or folder, of a format that the library does not read itself.
struct Recording {
  std::size_t size = 0;  ///< The number of scans.
  /// Each scan's time in seconds. None for the parts of a site, which lie in one frame with their poses as viewpoints.
  std::vector<double> times;
  std::function<CloudFile(std::size_t)> read;  ///< Reads a scan; they are mostly asked for in order. Throws FileError.
  std::vector<std::array<double, 8>> wheels;   ///< The sensor's pose by the wheels: time x y z qx qy qz qw.
  std::vector<std::string> notes;              ///< What the user should know, such as that the file is cut short.
  /// If it has topics: reads the IMU of one, or for "" the only one. Throws FileError.
  std::function<ImuRecording(const std::string&)> imu{};
  std::vector<double> received{};  ///< When each scan was recorded, by the recorder's clock; empty if it has none.
  /// If it has cameras: reads their pictures for a scan. It leaves out a broken one, and adds a note that names it.
  std::function<std::vector<Picture>(std::size_t, std::vector<std::string>&)> pictures{};
  /// The sensor's pose in Topics::base_frame, if that was given: slam::OdometryOptions::mount.
  std::optional<Eigen::Matrix<double, 4, 4, Eigen::DontAlign>> mount{};
  bool depth_camera = false;                 ///< The scans are made from depth pictures.
  std::vector<std::string> used_topics{};    ///< Those of the scans, the cameras and the wheels.
  std::vector<std::string> unused_topics{};  ///< Others of those kinds, and those of IMUs.
};

/// Which parts of a bag to read.
struct Topics {
  std::string scans;   ///< Empty for the only one that has scans.
  std::string wheels;  ///< Empty for none.
  std::vector<std::string>
      more_scans{};  ///< Further sensors of a rig. Their points join the first one's, in its frame.
  std::optional<std::vector<std::string>> cameras{};  ///< Unset for all that the bag's transforms place.
  std::string base_frame{};                           ///< For Recording::mount.
  std::vector<std::filesystem::path> more_files{};    ///< The other parts of a bag that was split, in any order.
};

/// Opens a path, or returns nothing if the format is not its own. Throws FileError.
using Reader = std::function<std::optional<Recording>(const std::filesystem::path&, const Topics&)>;

/// From now on, readCloud() and Sequence turn to `reader` with what they cannot read. The Python package sets one for
/// LAZ, E57 and bags. Call it before other threads read files; an empty one removes it.
void setReader(Reader reader);

}  // namespace mcreg::io
