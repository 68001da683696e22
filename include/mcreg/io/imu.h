#pragma once

#include <mcreg/io/file.h>
#include <mcreg/slam/imu.h>

namespace mcreg::io {

/// What an IMU recorded during a run.
struct ImuRecording {
  std::string name;                      ///< Its file or topic.
  std::vector<slam::ImuSample> samples;  ///< In the order of time; none if there is no IMU to use.
  /// Its pose in the scans' frame, if the recording states it.
  std::optional<Eigen::Matrix<double, 4, 4, Eigen::DontAlign>> pose;
  std::vector<std::string> notes;  ///< What the user should know, such as why there are no samples.
};

/// A table of time, three angular rates and three accelerations, or of the columns that its header names. The times
/// come back in seconds. Throws FileError.
std::vector<slam::ImuSample> readImu(const std::filesystem::path& path);

}  // namespace mcreg::io
