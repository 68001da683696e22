#pragma once

#include "slam/tracking/keyframe_window.h"

namespace mcreg::detail {

/// What makes a scan on a VoxelMap worth more checks than usual.
struct MapSituation {
  bool planar;       ///< A 2-D scan fits in many ways, and has so few points that a search costs little.
  bool has_history;  ///< Without earlier scans to compare with, no fit is convincing.
  bool is_closure;   ///< Free space is then checked even if the fit looks good.
};

/// The proposers for a scan on a VoxelMap. Some ask the keyframes for what the cells lack. The arguments must outlive
/// them.
Proposers mapProposers(LazyScan& view, KeyframeWindow& keyframes, const MapSituation& situation);

}  // namespace mcreg::detail
