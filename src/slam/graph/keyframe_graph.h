#pragma once

#include <mcreg/slam/pose_graph.h>

#include <set>

#include "slam/tracking/tracker.h"

namespace mcreg::detail {

/// The pose graph of thesis 6.2, in terms of the sensors' own frames. For GSICP it is kept in SE(2), between the
/// keyframes' levelled frames.
class KeyframeGraph {
 public:
  explicit KeyframeGraph(bool planar) { graph_.planar = planar; }

  const slam::PoseGraph& graph() const { return graph_; }
  std::size_t size() const { return keyframes_.size(); }
  const Keyframe& keyframe(std::size_t i) const { return keyframes_[i]; }
  Pose pose(std::size_t i) const { return frameOf(0) * Pose(graph_.vertices[i].pose) * frameOf(i).inverse(); }

  std::size_t addVertex(int id, const Keyframe& keyframe, const Pose& pose);

  /// `measured` is the pose of `to` in the frame of `from`. A `closure` may be false, so it gets the robust loss.
  void addEdge(std::size_t from, std::size_t to, const UncertainPose& measured, bool closure);
  bool areJoined(std::size_t a, std::size_t b) const { return joined_.count(std::minmax(a, b)) > 0; }

  struct Neighbor {
    double distance;  ///< As viewChange() counts it.
    std::size_t index;
  };
  /// Up to `count` keyframes, nearest to `pose` first.
  std::vector<Neighbor> nearest(const Pose& pose, std::size_t count) const;

  slam::GraphSummary optimize() { return slam::optimize(graph_); }

 private:
  Pose frameOf(std::size_t i) const { return graph_.planar ? keyframes_[i].scan->frame : Pose::Identity(); }
  Pose projected(const Pose& pose) const { return graph_.planar ? planarPart(pose) : pose; }

  slam::PoseGraph graph_;
  std::vector<Keyframe> keyframes_;
  std::set<std::pair<std::size_t, std::size_t>> joined_;
};

}  // namespace mcreg::detail
