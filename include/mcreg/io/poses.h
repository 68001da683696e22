#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/io/file.h>

namespace mcreg::io {

/// Poses in order, with a time for each if the file had them.
struct Trajectory {
  std::vector<Eigen::Matrix4d> poses;  ///< Sensor into world.
  std::vector<double> times;           ///< In seconds; empty if unknown.
};

namespace detail {
Trajectory loadTrajectory(const std::filesystem::path& path);
}

/// A rigid motion as text: 16 or 12 numbers row by row, or x y z qx qy qz qw. Throws FileError.
Eigen::Matrix4d readPose(const std::filesystem::path& path);

/// 36 numbers row by row, or the 6 of the diagonal. Throws FileError.
Matrix6d readCovariance(const std::filesystem::path& path);

/// A KITTI file (12 numbers a line) or a TUM file (time x y z qx qy qz qw). Throws FileError.
inline Trajectory readTrajectory(const std::filesystem::path& path) {
  Trajectory trajectory = detail::loadTrajectory(path);
  mcreg::detail::adopt(trajectory.poses);
  return trajectory;
}

/// The text of a KITTI pose file.
std::string formatKitti(const Trajectory& trajectory);

/// The text of a TUM pose file. Without times, the poses are numbered.
std::string formatTum(const Trajectory& trajectory);

}  // namespace mcreg::io
