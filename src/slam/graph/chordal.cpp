#include "slam/graph/chordal.h"

#include <mcreg/core/groups.h>

#include <Eigen/SparseCholesky>

#include "core/best_rotation.h"

namespace mcreg::detail {
namespace {

using Eigen::Matrix3d;

/// Σ w ‖X_to - A X_from - B‖² over 3 x 3 unknowns, one for each vertex.
class ChainSystem {
 public:
  ChainSystem(const std::vector<bool>& held, Eigen::MatrixXd values)
      : held_(held), values_(std::move(values)), right_(Eigen::MatrixXd::Zero(values_.rows(), 3)) {}

  void add(std::size_t from, std::size_t to, const Matrix3d& a, const Matrix3d& b, double weight) {
    const std::size_t ends[2] = {from, to};
    const Matrix3d jacobians[2] = {-a, Matrix3d::Identity()};
    const Matrix3d residual = at(to) - a * at(from) - b;
    for (int p = 0; p < 2; ++p) {
      if (held_[ends[p]]) continue;
      const Matrix3d weighted = weight * jacobians[p].transpose();
      right_.block<3, 3>(rowOf(ends[p]), 0) -= weighted * residual;
      for (int q = 0; q < 2; ++q) {
        const Matrix3d block = weighted * jacobians[q];
        for (int i = 0; i < 9 && !held_[ends[q]]; ++i)
          entries_.emplace_back(rowOf(ends[p]) + i % 3, rowOf(ends[q]) + i / 3, block(i));
      }
    }
  }

  /// Leaves the values as they are if there is no solution.
  void solve() {
    for (int row = 0; row < values_.rows(); ++row) {
      if (held_[row / 3]) entries_.emplace_back(row, row, 1);
    }
    Eigen::SparseMatrix<double> normal(values_.rows(), values_.rows());
    normal.setFromTriplets(entries_.begin(), entries_.end());
    const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver(normal);
    if (solver.info() != Eigen::Success) return;
    const Eigen::MatrixXd step = solver.solve(right_);
    if (step.allFinite()) values_ += step;
  }

  Matrix3d at(std::size_t vertex) const { return values_.block<3, 3>(rowOf(vertex), 0); }

  static int rowOf(std::size_t vertex) { return static_cast<int>(3 * vertex); }

 private:
  const std::vector<bool>& held_;
  Eigen::MatrixXd values_, right_;
  std::vector<Eigen::Triplet<double>> entries_;
};

/// The mean information of the three errors from `first`. An edge that may be false only ties what nothing else does.
double weightOf(const slam::PoseGraph::Edge& edge, int first, bool planar) {
  const Eigen::Vector3d all = edge.information.diagonal().segment<3>(first);
  const double information = !planar ? all.mean() : first == 0 ? all.head<2>().mean() : all.z();
  return std::max(information, 0.0) * (edge.robust ? 1e-6 : 1);
}

std::vector<bool> anchorsOf(const slam::PoseGraph& graph) {
  Groups groups(graph.vertices.size());
  for (const slam::PoseGraph::Edge& edge : graph.edges) groups.join(edge.from, edge.to);
  std::vector<bool> held(graph.vertices.size()), anchored(held.size());
  for (std::size_t i = 0; i < held.size(); ++i) {
    if (graph.vertices[i].fixed) held[i] = anchored[groups.of(i)] = true;
  }
  for (std::size_t i = 0; i < held.size(); ++i) held[i] = held[i] || (groups.of(i) == i && !anchored[i]);
  return held;
}

}  // namespace

slam::PoseGraph chordalStart(slam::PoseGraph graph) {
  const std::vector<bool> held = anchorsOf(graph);
  Eigen::MatrixXd transposes(ChainSystem::rowOf(held.size()), 3), places = Eigen::MatrixXd::Zero(transposes.rows(), 3);
  for (std::size_t i = 0; i < held.size(); ++i) {
    const Pose pose(graph.vertices[i].pose);
    transposes.block<3, 3>(ChainSystem::rowOf(i), 0) = pose.linear().transpose();
    places.block<3, 1>(ChainSystem::rowOf(i), 0) = pose.translation();
  }

  ChainSystem rotations(held, std::move(transposes));  // R_toᵀ = Zᵀ R_fromᵀ.
  for (const slam::PoseGraph::Edge& edge : graph.edges)
    rotations.add(edge.from, edge.to, Pose(edge.measurement).linear().transpose(), Matrix3d::Zero(),
                  weightOf(edge, 3, graph.planar));
  rotations.solve();
  for (std::size_t i = 0; i < held.size(); ++i) {
    if (!held[i])
      graph.vertices[i].pose.topLeftCorner<3, 3>() =
          bestRotation(rotations.at(i).normalized(), {!graph.planar, !graph.planar, true});
  }

  ChainSystem positions(held, std::move(places));  // t_to = t_from + R_from z, in the first column.
  for (const slam::PoseGraph::Edge& edge : graph.edges) {
    Matrix3d shift = Matrix3d::Zero();
    shift.col(0) = Pose(graph.vertices[edge.from].pose).linear() * Pose(edge.measurement).translation();
    positions.add(edge.from, edge.to, Matrix3d::Identity(), shift, weightOf(edge, 0, graph.planar));
  }
  positions.solve();
  for (std::size_t i = 0; i < held.size(); ++i) graph.vertices[i].pose.topRightCorner<3, 1>() = positions.at(i).col(0);
  return graph;
}

}  // namespace mcreg::detail
