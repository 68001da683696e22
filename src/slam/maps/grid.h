#pragma once

#include <mcreg/slam/drivability.h>

#include <Eigen/Geometry>
#include <stdexcept>

namespace mcreg::detail {

/// A map of unknown cells that covers `bounds`.
inline slam::DrivabilityMap blankMap(const Eigen::AlignedBox2d& bounds, double cell) {
  slam::DrivabilityMap map;
  map.resolution = cell;
  map.origin = (bounds.min() / cell).array().floor() * cell;
  const Eigen::Vector2d size = ((bounds.max() - map.origin) / cell).array().floor() + 1;
  if (!(size.prod() <= 1 << 30))
    throw std::length_error("the drivability map would have more than the limit of 2^30 cells");
  map.width = static_cast<std::size_t>(size.x());
  map.height = static_cast<std::size_t>(size.y());
  map.cells.assign(map.width * map.height, slam::Drivability::Unknown);
  return map;
}

/// The index of the cell nearest to `p`.
inline std::size_t cellOf(const slam::DrivabilityMap& map, const Eigen::Vector2d& p) {
  const Eigen::Vector2d cell = ((p - map.origin) / map.resolution).cwiseMax(0);
  return std::min(static_cast<std::size_t>(cell.y()), map.height - 1) * map.width +
         std::min(static_cast<std::size_t>(cell.x()), map.width - 1);
}

}  // namespace mcreg::detail
