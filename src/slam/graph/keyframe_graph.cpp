#include "slam/graph/keyframe_graph.h"

#include "core/g2o_information.h"

namespace mcreg::detail {

std::size_t KeyframeGraph::addVertex(int id, const Keyframe& keyframe, const Pose& pose) {
  keyframes_.push_back(keyframe);
  graph_.vertices.push_back({id, projected(frameOf(0).inverse() * pose * frameOf(size() - 1)).matrix(), false});
  return size() - 1;
}

void KeyframeGraph::addEdge(std::size_t from, std::size_t to, const UncertainPose& measured, bool closure) {
  UncertainPose edge =
      compose(compose({frameOf(from).inverse(), Matrix6d::Zero()}, measured), {frameOf(to), Matrix6d::Zero()});
  edge.pose = projected(edge.pose);
  // Errors of calibration are shared by all scans, so no registration's covariance shows them: a tenth of a voxel.
  const Scan& scan = *keyframes_[to].scan;
  edge.covariance.diagonal().head<3>().array() += square(0.1 * scan.voxel / std::max(scan.extent.radius, scan.voxel));
  edge.covariance.diagonal().tail<3>().array() += square(0.1 * scan.voxel);
  graph_.edges.push_back(
      {from, to, edge.pose.matrix(), g2oInformation(edge.pose, edge.covariance, graph_.planar), closure});
  joined_.insert(std::minmax(from, to));
}

std::vector<KeyframeGraph::Neighbor> KeyframeGraph::nearest(const Pose& pose, std::size_t count) const {
  std::vector<Neighbor> all;
  all.reserve(size());
  for (std::size_t i = 0; i < size(); ++i)
    all.push_back({viewChange(this->pose(i).inverse() * pose, keyframes_[i].scan->extent), i});
  const auto end = all.begin() + static_cast<std::ptrdiff_t>(std::min(count, all.size()));
  std::partial_sort(all.begin(), end, all.end(), [](const Neighbor& a, const Neighbor& b) {
    return std::pair(a.distance, a.index) < std::pair(b.distance, b.index);
  });
  return {all.begin(), end};
}

}  // namespace mcreg::detail
