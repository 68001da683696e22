#include "slam/graph/keyframe_graph.h"

#include <queue>

#include "core/centred_copy.h"
#include "core/g2o_information.h"

namespace mcreg::detail {

double driftOf(const UncertainPose& motion, const Extent& extent) {
  const Vector6d sigma = motion.covariance.diagonal().cwiseMax(0).cwiseSqrt();
  // What a registration's noise adds is in the rate already; only doubt and free directions stand out from it.
  const double doubt = std::max(0.0, displacement(sigma, extent.radius) - extent.radius / 20);
  return kDriftRate * viewChange(motion.pose, extent) + doubt;
}

std::size_t KeyframeGraph::addVertex(int id, LazyScan& view, const Pose& pose, double distance_travelled) {
  vertices_.push_back({view.lightCopy(view.voxel()),
                       graph_.planar ? view.prepared()->frame : Pose::Identity(),
                       distance_travelled,
                       {}});
  graph_.vertices.push_back({id, projected(frame(0).inverse() * pose * frame(size() - 1)).matrix(), false});
  return size() - 1;
}

void KeyframeGraph::addEdge(std::size_t from, std::size_t to, const UncertainPose& measured, bool closure) {
  UncertainPose edge =
      compose(compose({frame(from).inverse(), Matrix6d::Zero()}, measured), {frame(to), Matrix6d::Zero()});
  edge.pose = projected(edge.pose);
  const Extent& extent = view(to).extent();
  const Matrix6d in_plane = (Vector6d() << 0, 0, 1, 1, 1, 0).finished().asDiagonal();
  const double drift =
      driftOf(graph_.planar ? UncertainPose{edge.pose, in_plane * edge.covariance * in_plane} : edge, extent);
  // Errors of calibration are shared by all scans, so no registration's covariance shows them: a tenth of a voxel.
  const double voxel = view(to).voxel(), floor = 0.1 * voxel;
  edge.covariance += isotropic(floor / std::max(extent.radius, voxel), floor);
  graph_.edges.push_back(
      {from, to, edge.pose.matrix(), g2oInformation(edge.pose, edge.covariance, graph_.planar), closure});
  link(from, to, drift);
}

void KeyframeGraph::link(std::size_t from, std::size_t to, double drift) {
  drifts_.push_back(drift);
  vertices_[from].links.push_back({drift, to});
  vertices_[to].links.push_back({drift, from});
}

void KeyframeGraph::restore(const MapContents& saved, const Options& options) {
  graph_ = saved.graph;
  vertices_.clear();
  drifts_.clear();
  for (const SavedKeyframe& keyframe : saved.keyframes) {
    // It keeps its own channels, and has no values in those that only the new run has.
    std::vector<std::string> names = keyframe.points->channelNames();
    for (const std::string& name : options.channels.names) {
      if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
    }
    std::shared_ptr<const ChannelCloud> points = keyframe.points;
    if (names != points->channelNames())
      points = std::make_shared<ChannelCloud>(centredOn(withExactChannels(*points, names), Eigen::Vector3d::Zero()));
    Options own = options;
    own.voxel = keyframe.voxel;
    vertices_.push_back({LazyScan::ofKept(points, keyframe.sensor, keyframe.extent, own, keyframe.attitude),
                         Pose(keyframe.frame),
                         keyframe.distance_travelled,
                         {}});
  }
  for (std::size_t k = 0; k < graph_.edges.size(); ++k) link(graph_.edges[k].from, graph_.edges[k].to, saved.drifts[k]);
}

void KeyframeGraph::save(MapContents& saved) const {
  saved.graph = graph_;
  saved.drifts = drifts_;
  for (const auto& [view, frame, distance_travelled, links] : vertices_) {
    saved.keyframes.push_back({view->sharedPoints(), view->cloud().sensor, view->extent(), view->voxel(),
                               view->attitude(), frame.matrix(), distance_travelled});
  }
}

/// Each pose X becomes M X M⁻¹, and so does an edge's discrepancy. Its translation t and its turn θ then become
/// R t + m × R θ and R θ. g2o's error has half of θ, or in a planar graph all of it.
slam::PoseGraph KeyframeGraph::graphOfBase(const Pose& mount) const {
  slam::PoseGraph moved = graph_;
  if (size() == 0) return moved;
  const Pose to_base = projected(mount * frame(0));
  const Pose to_sensor = to_base.inverse();
  Matrix6d back = axesChange(to_sensor.linear());  // From the new error to the old.
  back.topRightCorner<3, 3>() = (graph_.planar ? 1 : 2) * skew<double>(to_sensor.translation()) * to_sensor.linear();
  for (slam::PoseGraph::Vertex& vertex : moved.vertices) {
    vertex.pose = (to_base * Pose(vertex.pose) * to_sensor).matrix();
    vertex.up = to_base.linear() * vertex.up;
  }
  for (slam::PoseGraph::Edge& edge : moved.edges) {
    edge.measurement = (to_base * Pose(edge.measurement) * to_sensor).matrix();
    edge.information = back.transpose() * edge.information * back;
  }
  return moved;
}

bool KeyframeGraph::areJoined(std::size_t a, std::size_t b) const {
  const std::vector<Neighbor>& links = vertices_[a].links;
  return std::any_of(links.begin(), links.end(), [&](const Neighbor& link) { return link.index == b; });
}

std::vector<double> KeyframeGraph::driftFrom(std::size_t vertex, double limit) const {
  using Reached = std::pair<double, std::size_t>;
  std::vector<double> drifts(size(), HUGE_VAL);
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> frontier;
  for (frontier.emplace(0, vertex); !frontier.empty() && frontier.top().first <= limit;) {  // Dijkstra's.
    const auto [drift, next] = frontier.top();
    frontier.pop();
    if (drift >= drifts[next]) continue;
    drifts[next] = drift;
    for (const Neighbor& link : vertices_[next].links) frontier.emplace(drift + link.distance, link.index);
  }
  return drifts;
}

KeyframeGraph::Neighbor KeyframeGraph::nearest(const Pose& pose) const {
  Neighbor best{HUGE_VAL, 0};
  for (std::size_t i = size(); i-- > 0;) {
    const Pose other = this->pose(i);
    if ((other.translation() - pose.translation()).norm() >= best.distance) continue;
    const double distance = viewChange(other.inverse() * pose, view(i).extent());
    if (distance < best.distance) best = {distance, i};
  }
  return best;
}

}  // namespace mcreg::detail
