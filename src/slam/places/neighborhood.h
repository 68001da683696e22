#pragma once

#include "slam/graph/keyframe_graph.h"
#include "slam/tracking/local_map.h"

namespace mcreg::detail {

/// The keyframes before `end` that the graph ties firmly to `vertex`, in its frame and for that voxel. Those that look
/// nearest to `middle` are taken, as many as make a dense cloud; `vertex` itself comes last.
std::vector<PlacedView> neighborhood(const KeyframeGraph& graph, std::size_t vertex, std::size_t end,
                                     const Eigen::Vector3d& middle, double voxel);

/// Their points as one cloud, prepared for MCGICP whatever the front end: it needs no ground and no colour.
std::shared_ptr<View> mergedPlace(const std::vector<PlacedView>& views, double voxel);

/// The pose of `source` in `target`, if a search of all poses finds one that is trusted.
std::optional<Pose> searchAnywhere(View& source, View& target, const Pose& guess = Pose::Identity());

/// The pose of `view` in `map`, if it is trusted there. `guess` may be off by `drift`.
std::optional<UncertainPose> verify(LocalMap& map, View& view, const Pose& guess, double drift,
                                    const std::optional<FitLevel>& usual);

}  // namespace mcreg::detail
