#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/search/voxel_grid.h>

namespace mcreg::detail {

/// How a scan differs from the global map, thesis 6.1.
struct Discrepancy {
  double novelty = 1;  ///< N_n / (N_n + N_o), (6.3): the share of the scan's cells that the map lacks.
  double misfit = 0;   ///< (6.4), as a mean over the others: mean residual / cell diagonal + 1 - ψ.
};

/// The global map of thesis 6.1: for each cell a mean position, a distribution of heights and log-odds of occupancy.
/// A `planar` map's cells are columns, as in the thesis; otherwise they are cubes.
class CellMap {
 public:
  CellMap(double edge, bool planar);

  /// `points` holds x, y and z in rows, which `pose` takes into the map.
  Discrepancy compare(const Table& points, const Pose& pose) const;

  /// Raises the odds of the cells that hold points, and lowers those of the cells that rays from `sensor` pass through.
  void integrate(const Table& points, const Pose& pose, const Eigen::Vector3d& sensor);

  bool isOccupied(const Eigen::Vector3d& position) const;

 private:
  /// The mean and the mean square of the heights travel as the grid's two channels.
  VoxelGrid gridOf(const Table& points, const Pose& pose) const;
  std::vector<std::uint32_t> find(const std::vector<Eigen::Vector3f>& positions) const;
  std::vector<std::uint32_t> findCellsOf(const VoxelGrid& scan) const;
  bool isOccupied(std::uint32_t cell) const;
  void castRays(const VoxelGrid& scan, const Eigen::Vector3d& sensor, std::vector<std::uint32_t> hit);
  float heightVariance(const VoxelGrid& grid, std::size_t cell) const;

  Eigen::Vector3d edge_;
  bool planar_;
  VoxelGrid cells_;
  std::vector<float> log_odds_;
};

}  // namespace mcreg::detail
