#pragma once

#include <mcreg/io/camera.h>
#include <mcreg/io/maps.h>
#include <mcreg/io/poses.h>

#include "io/row_reader.h"

// The parsers of everything but clouds. Each takes a file's bytes, and throws FormatError.
namespace mcreg::io::detail {

Eigen::Matrix4d parsePose(std::string_view bytes);
Matrix6d parseCovariance(std::string_view bytes);
Trajectory parseTrajectory(std::string_view bytes);
slam::PoseGraph parseG2o(std::string_view bytes);
Image parseImage(std::string_view bytes);
Camera parseCamera(std::string_view bytes);

/// KITTI's calib.txt: P2 Tr, which takes LiDAR points to the pixels of image_2.
Eigen::Matrix<double, 3, 4> parseProjection(std::string_view bytes);

struct Stamped {
  double time;
  std::string name;
};
/// A time on each row, with a file's name after it if `named`.
std::vector<Stamped> parseStamps(std::string_view bytes, bool named);

/// Moves to the next row that starts with a number. Titles and headers are skipped before the first, and fail after.
bool nextNumberRow(RowReader& row, bool first);

/// The finite numbers of every such row.
std::vector<double> allNumbers(std::string_view bytes);

/// x y z qx qy qz qw.
std::optional<Eigen::Matrix4d> fromPositionAndQuaternion(const double* values);
void writePositionAndQuaternion(const Eigen::Matrix4d& pose, std::ostream& text);

}  // namespace mcreg::io::detail
