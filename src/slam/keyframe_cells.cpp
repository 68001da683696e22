#include "slam/keyframe_cells.h"

#include <mcreg/methods/gsicp.h>

namespace mcreg::detail {

Discrepancy KeyframeCells::compare(const Scan& scan, const Pose& pose) {
  addNewKeyframes();
  return cells_.compare(pointsOf(scan), toMap(scan, pose));
}

void KeyframeCells::forgetIfMoved() {
  for (std::size_t i = 0; i < mapped_poses_.size(); ++i) {
    if (viewChange(mapped_poses_[i].inverse() * graph_.pose(i), graph_.keyframe(i).scan->extent) > edge_ / 2) {
      mapped_poses_.clear();
      cells_ = CellMap(edge_, planar());
      return;
    }
  }
}

/// What the map holds of a scan, in the scan's own coordinates: for GSICP its obstacles, with their heights.
Table KeyframeCells::pointsOf(const Scan& scan) const {
  Table points = scan.levels[0].positions();
  if (planar()) std::copy_n(scan.levels[0].channels[kHeight], points.size(), points[2]);
  return points;
}

Pose KeyframeCells::toMap(const Scan& scan, const Pose& pose) const {
  return graph_.keyframe(0).scan->frame.inverse() * pose * scan.frame;
}

void KeyframeCells::addNewKeyframes() {
  for (std::size_t i = mapped_poses_.size(); i < graph_.size(); ++i) {
    const Scan& keyframe = *graph_.keyframe(i).scan;
    const Pose pose = toMap(keyframe, mapped_poses_.emplace_back(graph_.pose(i)));
    cells_.integrate(pointsOf(keyframe), pose, pose * keyframe.frame.inverse().translation());
  }
}

}  // namespace mcreg::detail
