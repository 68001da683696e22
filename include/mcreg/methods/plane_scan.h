#pragma once

#include <mcreg/core/eigenpairs.h>
#include <mcreg/methods/scan.h>

namespace mcreg::detail {

/// A 2-D scan and a picture of a wall are both flat; in the scan, a point's neighbours lie on a line.
inline bool liesOnCurves(const Surface& surface) {
  const std::vector<std::uint32_t> sample = evenSample(surface.size(), 1024);
  const auto on_a_line = [&](std::uint32_t i) { return surface.shapes[i][kBreadthField] < 0.2F; };
  return 2 * static_cast<std::size_t>(std::count_if(sample.begin(), sample.end(), on_a_line)) > sample.size();
}

/// In a 2-D map the walls are a few voxels thick. But at four times the voxel, a surface keeps a sixteenth of its
/// points, and curves about a quarter.
inline bool liesOnThickCurves(const std::vector<Surface>& levels) {
  return levels.size() > 2 && levels[0].size() < 9 * levels[2].size();
}

/// A laser's scan of a cluttered room may be too sparse for either test. But its points come in the order of their
/// bearings, and go around once, whereas the rows of a picture go to and fro.
inline bool isOneSweep(const CloudView& cloud, const Extent& extent) {
  constexpr double kMostTurn = 2.5 * kPi;
  double turn = 0;
  std::optional<double> last;
  for (std::size_t i = 0; i < cloud.size && turn < kMostTurn; ++i) {
    const Eigen::Vector3d point = positionAt(cloud, i);
    if (!isValid(point)) continue;
    if (point.z() != cloud.sensor.z()) return false;
    const double bearing = std::atan2(point.y() - cloud.sensor.y(), point.x() - cloud.sensor.x());
    turn += std::abs(std::remainder(bearing - last.value_or(bearing), 2 * kPi));
    last = bearing;
  }
  // From far away, a picture's rows would also be within a narrow angle.
  return turn < kMostTurn && (extent.center - cloud.sensor).norm() < 3 * extent.radius;
}

/// The frame of the plane that holds all points but for rounding, if one does.
inline std::optional<Pose> commonPlane(const Table& points, double voxel) {
  constexpr double kThickness = 0.02;  // Voxels.
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < points.size(); ++i) mean += points.vector(0, i).cast<double>();
  mean /= static_cast<double>(points.size());
  Matrix6d scatter = Matrix6d::Zero();
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3d offset = points.vector(0, i).cast<double>() - mean;
    scatter.topLeftCorner<3, 3>() += offset * offset.transpose();
  }
  const Eigenpairs axes = eigenpairs(scatter / static_cast<double>(points.size()), 3);
  // A straight line lies in many planes.
  if (axes.values[0] > square(kThickness * voxel) || axes.values[1] < square(voxel)) return std::nullopt;

  // The frame's axes stay as near to the user's as they can, so that a mask keeps its sense.
  Eigen::Vector3d normal = axes.vectors.col(0).head<3>();
  Eigen::Index nearest = 0;
  normal.cwiseAbs().maxCoeff(&nearest);
  if (normal[nearest] < 0) normal = -normal;
  const Eigen::Vector3d next = Eigen::Vector3d::Unit((nearest + 1) % 3),
                        x = (next - next.dot(normal) * normal).normalized();
  Pose plane = Pose::Identity();
  plane.linear() << x, normal.cross(x), normal;
  plane.translation() = mean.dot(normal) * normal;
  return plane;
}

/// If `points`, of which `scan` has been made, are a 2-D scan in any plane: lays them into the xy plane, turns the
/// scan's frame to match, and returns true.
inline bool layFlat(const CloudView& cloud, Downsampled& points, Scan& scan) {
  const auto is_flat_scan = [&] { return liesOnThickCurves(scan.levels) || isOneSweep(cloud, scan.extent); };
  if (!liesOnCurves(scan.levels[0]) && !(scan.extent.flat && is_flat_scan())) return false;
  if (scan.extent.flat) return true;
  Table& table = points.cloud.table();
  const std::optional<Pose> plane = commonPlane(table, scan.voxel);
  if (!plane) return false;
  const Pose into_plane = plane->inverse();
  for (std::size_t i = 0; i < table.size(); ++i) {
    const Eigen::Vector3d position = table.vector(0, i).cast<double>();
    table.setVector(0, i, (into_plane * position).cast<float>());
    table[2][i] = 0;
  }
  points = coarsen(points, scan.voxel);  // A slanted plane cuts more voxels than it has cells.
  scan.frame = scan.frame * *plane;
  return true;
}

}  // namespace mcreg::detail
