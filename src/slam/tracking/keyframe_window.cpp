#include "slam/tracking/keyframe_window.h"

#include <mcreg/slam/point_map.h>

namespace mcreg::detail {

void KeyframeWindow::add(Keyframe keyframe) {
  keyframe.scan->keep();
  keyframes_.push_back(std::move(keyframe));
  target_.reset();
  if (keyframes_.size() > size_) keyframes_.pop_front();
}

const Scan& KeyframeWindow::mergedScan(const Options& options) {
  if (target_ && target_->voxel == options.voxel) return *target_;
  const Algorithm& algorithm = algorithmOf(options);
  last().scan->rescale(options.voxel);
  target_ = last().scan->prepared();
  if (keyframes_.size() == 1 || !algorithm.traits().merges_maps || target_->status != Status::Ok) return *target_;
  const Pose from_world = last().pose.inverse();
  const auto scans = [&] {
    std::vector<PlacedScan> placed;
    for (const auto& [view, pose] : keyframes_) {
      view->rescale(options.voxel);
      if (view->prepared()->status == Status::Ok) placed.push_back({view->prepared().get(), from_world * pose});
    }
    return placed;
  };
  target_ = std::make_shared<Scan>(
      algorithm.mergeMap({*target_, scans, [&] { return merged(from_world, options.voxel); }}, options));
  return *target_;
}

CloudTarget KeyframeWindow::target(const Options& options) { return CloudTarget(mergedScan(options), last().pose); }

double KeyframeWindow::violations(LazyScan& view, const Pose& pose, const Pose& place) {
  std::vector<std::pair<double, std::size_t>> nearest;
  for (std::size_t k = 0; k < keyframes_.size(); ++k)
    nearest.emplace_back(viewChange(place.inverse() * keyframes_[k].pose, view.extent()), k);
  std::sort(nearest.begin(), nearest.end());
  nearest.resize(std::min<std::size_t>(nearest.size(), 3));
  double sum = 0;
  for (const auto& [distance, k] : nearest)
    sum += violationRatio(*view.prepared(), *keyframes_[k].scan->prepared(), keyframes_[k].pose.inverse() * pose);
  return sum / static_cast<double>(nearest.size());
}

ChannelCloud KeyframeWindow::merged(const Pose& from_world, double voxel) const {
  if (empty()) return {};
  slam::PointMap map(voxel);
  for (const auto& [view, pose] : keyframes_) map.add(view->points(), (from_world * pose).matrix());
  return map.cloud();
}

}  // namespace mcreg::detail
