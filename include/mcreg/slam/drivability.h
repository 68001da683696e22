#pragma once

#include <mcreg/core/abi.h>

#include <cstdint>
#include <vector>

namespace mcreg::slam {

/// What a cell is to a vehicle.
enum class Drivability : std::uint8_t {
  Unknown,   ///< Not seen.
  Free,      ///< Open ground.
  Overhang,  ///< Open ground with something above the vehicle's height.
  Blocked,   ///< An obstacle.
};

/// A grid for a path planner, thesis 6.3, in the levelled frame of the first scan.
struct DrivabilityMap {
  double resolution = 0;  ///< A cell's edge.
  /// The corner of the first cell, with the least x and y.
  alignas(detail::kMatrixAlignment) Eigen::Vector2d origin = Eigen::Vector2d::Zero();
  std::size_t width = 0;           ///< Cells along x; 0 if no scan showed ground.
  std::size_t height = 0;          ///< Cells along y.
  std::vector<Drivability> cells;  ///< Row by row, x first.

  /// The cell at a position; Unknown outside the grid.
  Drivability at(double x, double y) const {
    const Eigen::Array2d cell = (Eigen::Vector2d(x, y) - origin).array() / resolution;
    const bool inside =
        (cell >= 0).all() && cell.x() < static_cast<double>(width) && cell.y() < static_cast<double>(height);
    return inside ? cells[static_cast<std::size_t>(cell.y()) * width + static_cast<std::size_t>(cell.x())]
                  : Drivability::Unknown;
  }
};

}  // namespace mcreg::slam
