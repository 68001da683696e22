#include <mcreg/core/eigenpairs.h>

#include <map>

#include "io/poses/parsers.h"

namespace mcreg::io {
namespace detail {
namespace {

constexpr std::size_t kLargestId = std::numeric_limits<int>::max();

/// Where g2o's x, y, θ stand among x, y, z, qx, qy, qz.
std::vector<int> errorAxes(bool planar) { return planar ? std::vector{0, 1, 5} : std::vector{0, 1, 2, 3, 4, 5}; }

class GraphReader {
 public:
  explicit GraphReader(std::string_view text) : row_(text) {}

  slam::PoseGraph read() {
    while (row_.nextUncommented()) {
      const std::string_view tag = row_.cells()[0];
      if (tag == "VERTEX_SE2" || tag == "VERTEX_SE3:QUAT") {
        readVertex(tag == "VERTEX_SE2");
      } else if (tag == "EDGE_SE2" || tag == "EDGE_SE3:QUAT") {
        readEdge(tag == "EDGE_SE2");
      } else if (tag == "FIX") {
        for (std::size_t cell = 1; cell < row_.size(); ++cell) fixed_.push_back(row_.count(cell, kLargestId));
      } else if (seen_pose_ || tag.find('_') != std::string_view::npos) {  // Anything else before the graph is a title.
        row_.fail(quote(tag) + " is not read: only poses in SE(2) or SE(3), the edges between them, and FIX");
      }
    }
    if (!seen_pose_) throw FormatError("it is not a pose graph: it has no vertex or edge in SE(2) or SE(3)");
    if (graph_.vertices.empty()) addVerticesOfEdges();
    for (slam::PoseGraph::Edge& edge : graph_.edges) {
      edge.from = indexOf(edge.from);
      edge.to = indexOf(edge.to);
    }
    for (const std::size_t id : fixed_) graph_.vertices[indexOf(id)].fixed = true;
    return std::move(graph_);
  }

 private:
  std::vector<double> values(bool planar, std::size_t ids, std::size_t extra) {
    if (seen_pose_ && planar != graph_.planar) row_.fail("the graph mixes SE(2) and SE(3)");
    seen_pose_ = true;
    graph_.planar = planar;
    std::vector<double> numbers = row_.numbers(1 + ids);
    const std::size_t wanted = (planar ? 3 : 7) + extra;
    if (numbers.size() != wanted) {
      row_.fail("it has " + std::to_string(numbers.size()) + " numbers after its ids, not " + std::to_string(wanted) +
                ": is the file truncated?");
    }
    return numbers;
  }

  Eigen::Matrix4d poseOf(const std::vector<double>& v) const {
    if (graph_.planar) return mcreg::detail::planarPose(v[0], v[1], v[2]).matrix();
    const auto pose = fromPositionAndQuaternion(v.data());
    if (!pose) row_.fail("its quaternion is not of unit length");
    return *pose;
  }

  void readVertex(bool planar) {
    const std::vector<double> numbers = values(planar, 1, 0);
    const std::size_t id = row_.count(1, kLargestId);
    if (!indices_.emplace(id, graph_.vertices.size()).second)
      row_.fail("vertex " + std::to_string(id) + " is defined twice");
    graph_.vertices.push_back({static_cast<int>(id), poseOf(numbers), false});
  }

  void readEdge(bool planar) {
    const std::vector<int> axes = errorAxes(planar);
    const std::vector<double> numbers = values(planar, 2, axes.size() * (axes.size() + 1) / 2);
    slam::PoseGraph::Edge edge{row_.count(1, kLargestId), row_.count(2, kLargestId), poseOf(numbers), Matrix6d::Zero(),
                               false};
    if (edge.from == edge.to) row_.fail("the edge joins a vertex to itself");
    std::size_t next = planar ? 3 : 7;
    for (std::size_t r = 0; r < axes.size(); ++r) {
      for (std::size_t c = r; c < axes.size(); ++c)
        edge.information(axes[r], axes[c]) = edge.information(axes[c], axes[r]) = numbers[next++];
    }
    const Vector6d values = mcreg::detail::eigenpairs(edge.information, 6).values;
    if (values[0] < -1e-5 * values[5]) row_.fail("its information matrix is not positive semidefinite");
    graph_.edges.push_back(edge);
  }

  /// For a file of edges alone: at the identity, in the order of their ids.
  void addVerticesOfEdges() {
    for (const slam::PoseGraph::Edge& edge : graph_.edges) indices_.insert({{edge.from, 0}, {edge.to, 0}});
    for (auto& [id, index] : indices_) {
      index = graph_.vertices.size();
      graph_.vertices.push_back({static_cast<int>(id), Eigen::Matrix4d::Identity(), false});
    }
  }

  std::size_t indexOf(std::size_t id) const {
    const auto found = indices_.find(id);
    if (found == indices_.end()) throw FormatError("vertex " + std::to_string(id) + " is used, but never defined");
    return found->second;
  }

  RowReader row_;
  slam::PoseGraph graph_;
  bool seen_pose_ = false;
  std::map<std::size_t, std::size_t> indices_;
  std::vector<std::size_t> fixed_;
};

void writePose(const Eigen::Matrix4d& pose, bool planar, std::ostream& text) {
  if (!planar) return writePositionAndQuaternion(pose, text);
  text << ' ' << pose(0, 3) << ' ' << pose(1, 3) << ' ' << std::atan2(pose(1, 0), pose(0, 0));
}

}  // namespace

slam::PoseGraph parseG2o(std::string_view bytes) {
  const std::string text = decodeText(bytes);
  return GraphReader(text).read();
}

}  // namespace detail

slam::PoseGraph readG2o(const std::filesystem::path& path) { return detail::parseFile(path, detail::parseG2o); }

std::string formatG2o(const slam::PoseGraph& graph) {
  std::ostringstream text = detail::plainStream(15);
  for (const slam::PoseGraph::Vertex& vertex : graph.vertices) {
    text << (graph.planar ? "VERTEX_SE2 " : "VERTEX_SE3:QUAT ") << vertex.id;
    detail::writePose(vertex.pose, graph.planar, text);
    text << '\n';
    if (vertex.fixed) text << "FIX " << vertex.id << '\n';
  }
  const std::vector<int> axes = detail::errorAxes(graph.planar);
  for (const slam::PoseGraph::Edge& edge : graph.edges) {
    text << (graph.planar ? "EDGE_SE2 " : "EDGE_SE3:QUAT ") << graph.vertices.at(edge.from).id << ' '
         << graph.vertices.at(edge.to).id;
    detail::writePose(edge.measurement, graph.planar, text);
    for (std::size_t r = 0; r < axes.size(); ++r) {
      for (std::size_t c = r; c < axes.size(); ++c) text << ' ' << edge.information(axes[r], axes[c]);
    }
    text << '\n';
  }
  return text.str();
}

}  // namespace mcreg::io
