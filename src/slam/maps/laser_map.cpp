#include "slam/maps/laser_map.h"

#include "slam/maps/grid.h"
#include "slam/maps/log_odds.h"

namespace mcreg::detail {

slam::DrivabilityMap mapOccupancy(const std::vector<LaserScan>& scans, double resolution) {
  Eigen::AlignedBox2d bounds;
  for (const auto& [points, sensor, pose] : scans) {
    bounds.extend((pose * sensor).head<2>());
    for (std::size_t i = 0; i < points->size(); ++i) bounds.extend((pose * points->position(i)).head<2>());
  }
  if (bounds.isEmpty()) return {};
  slam::DrivabilityMap map =
      blankMap({bounds.min().array() - resolution, bounds.max().array() + resolution}, resolution);
  std::vector<float> odds(map.cells.size());
  std::vector<std::uint32_t> voter(map.cells.size());  // A scan has one vote for each cell, and returns go first.
  for (std::uint32_t k = 0; k < scans.size(); ++k) {
    const LaserScan& scan = scans[k];
    const auto vote = [&](const Eigen::Vector3d& position, float evidence) {
      const std::size_t cell = cellOf(map, position.head<2>());
      if (voter[cell] == k + 1) return;
      voter[cell] = k + 1;
      odds[cell] = updated(odds[cell], evidence);
      map.cells[cell] = odds[cell] > 0 ? slam::Drivability::Blocked : slam::Drivability::Free;
    };
    for (std::size_t i = 0; i < scan.points->size(); ++i) vote(scan.pose * scan.points->position(i), kHit);
    const Eigen::Vector3d start = scan.pose * scan.sensor;
    for (std::size_t i = 0; i < scan.points->size(); ++i) {
      const Eigen::Vector3d beam = scan.pose * scan.points->position(i) - start;
      const int steps = static_cast<int>(2 * beam.norm() / resolution);
      // It stops two cells short, or beams that graze a wall would wear it away.
      for (int step = 0; step < steps - 4; ++step) vote(start + beam * step / steps, kMiss);
    }
  }
  return map;
}

}  // namespace mcreg::detail
