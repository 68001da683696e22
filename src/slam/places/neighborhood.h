#pragma once

#include "slam/graph/keyframe_graph.h"
#include "slam/tracking/local_map.h"

namespace mcreg::detail {

/// The guess for a revisit comes from a search or from a long way of odometry, and places look alike. So the fit must
/// be clearly better than what tracking would accept.
inline constexpr double kRevisitBelief = 1 / kMapPreference;

/// The keyframes before `end` that the graph ties firmly to `vertex`, in its frame and for that voxel. Those that look
/// nearest to `middle` are taken, as many as make a dense cloud; `vertex` itself comes last.
std::vector<Keyframe> neighborhood(const KeyframeGraph& graph, std::size_t vertex, std::size_t end,
                                   const Eigen::Vector3d& middle, double voxel);

/// Their points as one cloud, prepared for MCGICP whatever the front end: it needs no ground and no colour.
std::shared_ptr<LazyScan> mergedPlace(const std::vector<Keyframe>& views, double voxel);

/// The pose of `source` in `target`, if a search of all poses finds one that is trusted.
std::optional<Pose> searchAnywhere(LazyScan& source, LazyScan& target, const Pose& guess = Pose::Identity());

/// The pose of `view` in a map of another visit, if it is trusted there. `guess` may be off by `drift`.
std::optional<UncertainPose> locateRevisit(LocalMap& map, LazyScan& view, const Pose& guess, double drift,
                                           double usual_score, double belief = kRevisitBelief);

}  // namespace mcreg::detail
