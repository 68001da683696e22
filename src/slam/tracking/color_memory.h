#pragma once

#include <mcreg/search/voxel_grid.h>

#include <deque>

#include "channels/coloring.h"
#include "engine/lazy_scan.h"

namespace mcreg::detail {

/// The colours that the last scans have shown at each place. New pictures are matched to them, so that a surface keeps
/// its colour when an exposure changes, or when it passes from one camera to another.
class ColorMemory {
 public:
  /// For the points of a scan at `pose`. It is valid while this object is unchanged.
  ExpectedColors seenFrom(const Pose& pose) const;

  void add(const LazyScan& scan, const Pose& pose);

 private:
  std::deque<VoxelGrid> grids_;  ///< The one that is being filled, and the one before it.
  int scans_ = 0;                ///< In the former.
};

}  // namespace mcreg::detail
