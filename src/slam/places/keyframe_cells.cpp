#include "slam/places/keyframe_cells.h"

namespace mcreg::detail {

Discrepancy KeyframeCells::compare(const Scan& scan, const Pose& pose) {
  addNewKeyframes();
  return cells_.compare(algorithm_.mapPoints(scan), toMap(scan, pose));
}

void KeyframeCells::forgetIfMoved() {
  for (std::size_t i = 0; i < mapped_poses_.size(); ++i) {
    if (viewChange(mapped_poses_[i].inverse() * graph_.pose(i), graph_.view(i).extent()) > edge_ / 2) {
      mapped_poses_.clear();
      cells_ = CellMap(edge_, planar());
      return;
    }
  }
}

Pose KeyframeCells::toMap(const Scan& scan, const Pose& pose) const {
  return graph_.frame(0).inverse() * pose * scan.frame;
}

void KeyframeCells::addNewKeyframes() {
  for (std::size_t i = mapped_poses_.size(); i < graph_.size(); ++i) {
    const std::shared_ptr<LazyScan> view = graph_.view(i).lightCopy(graph_.view(i).voxel());
    const Scan& keyframe = *view->prepared();
    const Pose pose = toMap(keyframe, mapped_poses_.emplace_back(graph_.pose(i)));
    if (keyframe.status == Status::Ok)
      cells_.integrate(algorithm_.mapPoints(keyframe), pose, pose * keyframe.frame.inverse().translation());
  }
}

}  // namespace mcreg::detail
