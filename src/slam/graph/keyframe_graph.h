#pragma once

#include <mcreg/slam/saved_map.h>

#include "engine/lazy_scan.h"
#include "slam/map_contents.h"
#include "slam/tracking/motion_filter.h"

namespace mcreg::detail {

/// The share of its way by which odometry is expected to be off.
inline constexpr double kDriftRate = 0.01;

/// The pose graph of thesis 6.2, in terms of the sensors' own frames. For GSICP it is kept in SE(2), between the
/// keyframes' levelled frames.
class KeyframeGraph {
 public:
  explicit KeyframeGraph(bool planar) { graph_.planar = planar; }

  /// Starts again from a saved map, whose keyframes are aligned by `options`.
  void restore(const MapContents& saved, const Options& options);
  /// Fills in the graph, the keyframes and the drifts.
  void save(MapContents& saved) const;

  const slam::PoseGraph& graph() const { return graph_; }
  /// The same graph for the frame in which the sensor has the pose `mount`.
  slam::PoseGraph graphOfBase(const Pose& mount) const;
  std::size_t size() const { return vertices_.size(); }
  LazyScan& view(std::size_t i) const { return *vertices_[i].view; }
  /// Takes the graph's frame of a keyframe into its sensor's.
  const Pose& frame(std::size_t i) const { return vertices_[i].frame; }
  Pose pose(std::size_t i) const { return frame(0) * Pose(graph_.vertices[i].pose) * frame(i).inverse(); }
  /// The way travelled when it was taken, as viewChange() counts it.
  double distanceTravelled(std::size_t i) const { return vertices_[i].distance_travelled; }

  std::size_t addVertex(int id, LazyScan& view, const Pose& pose, double distance_travelled);
  /// As PoseGraph::Vertex has them.
  void setVertical(std::size_t i, const Eigen::Vector3d& up, double sigma) {
    graph_.vertices[i].up = frame(i).linear().transpose() * up;
    graph_.vertices[i].up_sigma = sigma;
  }
  void replaceView(std::size_t i, LazyScan& view) { vertices_[i].view = view.lightCopy(view.voxel()); }

  /// `measured` is the pose of `to` in the frame of `from`. A `closure` may be false, so it gets the robust loss.
  void addEdge(std::size_t from, std::size_t to, const UncertainPose& measured, bool closure);
  bool areJoined(std::size_t a, std::size_t b) const;

  /// How far each keyframe may be off against `vertex`: the least sum of the edges' errors on a path between them.
  /// Infinite beyond `limit`.
  std::vector<double> driftFrom(std::size_t vertex, double limit = HUGE_VAL) const;

  struct Neighbor {
    double distance;  ///< As viewChange() counts it.
    std::size_t index;
  };
  Neighbor nearest(const Pose& pose) const;

  slam::GraphSummary optimize() { return slam::optimize(graph_); }

 private:
  struct Vertex {
    std::shared_ptr<LazyScan> view;
    Pose frame;
    double distance_travelled;
    std::vector<Neighbor> links;  ///< With each edge's error.
  };

  void link(std::size_t from, std::size_t to, double drift);
  Pose projected(const Pose& pose) const { return graph_.planar ? planarPart(pose) : pose; }

  slam::PoseGraph graph_;
  std::vector<Vertex> vertices_;
  std::vector<double> drifts_;  ///< For each edge.
};

/// How far a measured motion may be off: by its covariance, or by what odometry drifts over it.
double driftOf(const UncertainPose& motion, const Extent& extent);

}  // namespace mcreg::detail
