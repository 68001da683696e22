#pragma once

#include <mcreg/io/maps.h>
#include <mcreg/io/poses.h>

#include "io/text/row_reader.h"

// The parsers of poses and graphs. Each takes a file's bytes, and throws FormatError.
namespace mcreg::io::detail {

Eigen::Matrix4d parsePose(std::string_view bytes);
Matrix6d parseCovariance(std::string_view bytes);
Trajectory parseTrajectory(std::string_view bytes);
slam::PoseGraph parseG2o(std::string_view bytes);

/// Moves to the next row that starts with a number. Titles and headers are skipped before the first, and fail after.
bool nextNumberRow(RowReader& row, bool first);

/// The finite numbers of every such row.
std::vector<double> allNumbers(std::string_view bytes);

/// x y z qx qy qz qw.
std::optional<Eigen::Matrix4d> fromPositionAndQuaternion(const double* values);
void writePositionAndQuaternion(const Eigen::Matrix4d& pose, std::ostream& text);

}  // namespace mcreg::io::detail
