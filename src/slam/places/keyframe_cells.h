#pragma once

#include "slam/graph/keyframe_graph.h"
#include "slam/maps/cell_map.h"

namespace mcreg::detail {

/// The cell map of a graph's keyframes. It takes in new ones when it is asked, and starts again when they have moved.
class KeyframeCells {
 public:
  KeyframeCells(const KeyframeGraph& graph, const Algorithm& algorithm, double edge)
      : graph_(graph), algorithm_(algorithm), edge_(edge), cells_(edge, planar()) {}

  /// How a scan at `pose`, in the graph's frame, differs from the keyframes.
  Discrepancy compare(const Scan& scan, const Pose& pose);

  /// Call after optimizing. Empties the map if a keyframe has moved by more than half a cell.
  void forgetIfMoved();

 private:
  bool planar() const { return graph_.graph().planar; }
  Pose toMap(const Scan& scan, const Pose& pose) const;
  void addNewKeyframes();

  const KeyframeGraph& graph_;
  const Algorithm& algorithm_;
  double edge_;
  CellMap cells_;
  std::vector<Pose> mapped_poses_;  ///< Where the keyframes that are in the map were put.
};

}  // namespace mcreg::detail
