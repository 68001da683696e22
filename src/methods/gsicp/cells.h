#pragma once

#include <mcreg/segmentation/ground_model.h>

#include "methods/method.h"

// Thesis 3.2 and 3.3: what stands on the ground, as 2-D cells. A grid's two channels are heights and their squares.
namespace mcreg::detail {

/// The channels of GSICP's levels.
enum CellChannel : std::size_t { kHeight, kHeightSigma, kAdjacent };

/// The grid of those of a scan's `size` points that stand at least `threshold` above its ground.
VoxelGrid gridOfObstacles(const GroundModel& ground, float threshold, std::size_t size, double edge);

/// The grid of the cells of several scans, in the coordinates of `map`.
VoxelGrid gridOfScans(const std::vector<PlacedScan>& parts, const Scan& map);

/// Builds `count` levels of the scan from a grid, or marks it as failed. Returns each cell's class.
std::vector<bool> prepareCells(const VoxelGrid& grid, const CellOptions& options, int count, Scan& scan);

/// Every obstacle point, with the class of its cell: the scene cloud of thesis 3.3.
Surface prepareObstaclePoints(const GroundModel& ground, float threshold, std::size_t size, const VoxelGrid& grid,
                              const std::vector<bool>& adjacent, double edge);

/// Makes the class a dimension of the search, in which the two classes lie farther apart than any gate.
void separateClasses(Surface& surface, double voxel);

}  // namespace mcreg::detail
