#pragma once

#include <mcreg/slam/pose_graph.h>

namespace mcreg::detail {

/// The graph with vertices that come from its edges alone, by two linear problems: the rotations as plain matrices,
/// then the positions. Fixed vertices stay, and so does the first of each part that has none.
slam::PoseGraph chordalStart(slam::PoseGraph graph);

}  // namespace mcreg::detail
