#pragma once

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
};

/// Which parts of a bag to read.
struct Topics {
  std::string scans;   ///< Empty for the only one that has scans.
  std::string wheels;  ///< Empty for none.
};

/// Opens a path, or returns nothing if the format is not its own. Throws FileError.
using Reader = std::function<std::optional<Recording>(const std::filesystem::path&, const Topics&)>;

/// From now on, readCloud() and Sequence turn to `reader` with what they cannot read. The Python package sets one for
/// LAZ, E57 and bags. Call it before other threads read files; an empty one removes it.
void setReader(Reader reader);

}  // namespace mcreg::io
