#include <mcreg/slam/pose_graph.h>
#include <mcreg/slam/trajectory_error.h>

#include "support/clouds.h"

namespace mcreg::test {
namespace {

using slam::PoseGraph;

std::vector<Eigen::Matrix4d> posesOf(const PoseGraph& graph) {
  std::vector<Eigen::Matrix4d> poses;
  poses.reserve(graph.vertices.size());
  for (const PoseGraph::Vertex& vertex : graph.vertices) poses.push_back(vertex.pose);
  return poses;
}

/// Sixty steps around a circle, measured with noise and a bias, and started from their sum.
class Ring : public testing::TestWithParam<bool> {
 protected:
  Ring() {
    std::mt19937 random(1);
    const Pose step = sim::pose(2, 0, 0, 6);
    graph_.planar = GetParam();
    graph_.vertices.emplace_back();
    truth_.emplace_back(Eigen::Matrix4d::Identity());
    for (std::size_t i = 1; i < 60; ++i) {
      const Pose slip = sim::pose(0, 0, 0, 0.15) * randomPose(random, 0.02, 0.1),
                 measured = step * (graph_.planar ? detail::planarPart(slip) : slip);
      truth_.emplace_back(truth_.back() * step.matrix());
      graph_.vertices.push_back({static_cast<int>(i), graph_.vertices.back().pose * measured.matrix()});
      graph_.edges.push_back({i - 1, i, measured.matrix(), information_});
    }
  }

  void close(std::size_t from, std::size_t to, const Eigen::Matrix4d& measured, bool robust = true) {
    graph_.edges.push_back({from, to, measured, information_, robust});
  }
  double error() const { return slam::trajectoryError(posesOf(graph_), truth_).absolute; }

  const Matrix6d information_ = (Vector6d() << 2500, 2500, 2500, 1e6, 1e6, 1e6).finished().asDiagonal();
  PoseGraph graph_;
  std::vector<Eigen::Matrix4d> truth_;
};

INSTANTIATE_TEST_SUITE_P(PlanarOrNot, Ring, testing::Bool());

TEST_P(Ring, AClosureLowersTheErrorAndTheFirstVertexStays) {
  const double drift = error();
  close(0, 59, truth_[59]);
  EXPECT_TRUE(slam::optimize(graph_).converged);
  EXPECT_LT(error(), drift / 3);
  EXPECT_TRUE(graph_.vertices[0].pose.isIdentity(1e-15));
}

TEST_P(Ring, AFalseClosureDoesNotBendTheMapUnlessItIsBelieved) {
  close(0, 59, truth_[59]);
  PoseGraph honest = graph_;
  slam::optimize(honest);
  close(10, 40, sim::pose(1, 0, 0).matrix());
  slam::optimize(graph_);
  EXPECT_LT(slam::trajectoryError(posesOf(graph_), posesOf(honest)).absolute, 0.06);
  graph_.edges.back().robust = false;
  slam::optimize(graph_);
  EXPECT_GT(error(), 5);
}

TEST_P(Ring, ReachesTheSameOptimumFromVerticesThatSayNothing) {
  close(0, 59, truth_[59], false);
  graph_.vertices[20].fixed = true;
  graph_.vertices.push_back({60, sim::pose(7, 0, 0).matrix()});  // On its own.
  PoseGraph good = graph_;
  const double optimum = slam::optimize(good).final_chi2;
  for (std::size_t i = 0; i < 60; ++i) {
    if (i != 20) graph_.vertices[i].pose.setIdentity();
  }
  const slam::GraphSummary summary = slam::optimize(graph_);
  EXPECT_GT(summary.initial_chi2, 1000 * optimum);
  EXPECT_NEAR(summary.final_chi2, optimum, 1e-3 * optimum);
  for (std::size_t i = 0; i <= 60; ++i)
    EXPECT_TRUE(isNear(graph_.vertices[i].pose, Pose(good.vertices[i].pose), 0.01, 0.05));
}

TEST(PoseGraph, ChiSquareFollowsG2o) {
  // The error is 0.3 along the measurement's own -y, and a turn of 20 degrees: whole in SE(2), a quaternion in SE(3).
  PoseGraph graph{true,
                  {{0, sim::pose(5, 5, 0).matrix()}, {1, sim::pose(6.3, 5, 0, 110).matrix()}},
                  {{0, 1, sim::pose(1, 0, 0, 90).matrix(), Vector6d::LinSpaced(1, 6).asDiagonal()}}};
  PoseGraph spatial = graph;
  spatial.planar = false;
  EXPECT_NEAR(slam::optimize(graph).initial_chi2, 2 * 0.09 + 6 * std::pow(20 * kDegree, 2), 1e-12);
  const slam::GraphSummary summary = slam::optimize(spatial);
  EXPECT_NEAR(summary.initial_chi2, 2 * 0.09 + 6 * std::pow(std::sin(10 * kDegree), 2), 1e-12);
  EXPECT_NEAR(summary.final_chi2, 0, 1e-12);
  graph.edges[0].to = 2;
  EXPECT_THROW(slam::optimize(graph), std::invalid_argument);
}

TEST(TrajectoryError, IgnoresTheWorldsFrameAndSeesAStretch) {
  std::vector<Eigen::Matrix4d> reference, estimate;
  for (int i = -1; i <= 1; ++i) {
    reference.push_back(sim::pose(i, 0, 0).matrix());
    estimate.push_back((sim::pose(3, 4, 5, 70, 20) * sim::pose(1.1 * i, 0, 0)).matrix());
  }
  const slam::TrajectoryError error = slam::trajectoryError(estimate, reference);
  EXPECT_NEAR(error.absolute, 0.1 * std::sqrt(2.0 / 3), 1e-9);
  EXPECT_NEAR(error.relative_translation, 0.1, 1e-9);
  EXPECT_NEAR(error.relative_rotation, 0, 1e-7);
}

TEST(PoseGraph, VerticalsKeepAChainLevelThoughItsEdgesTiltAndTheAccelerometerIsBiased) {
  slam::PoseGraph graph;
  const Pose step = sim::pose(10, 0, 0, 0, 0.1, 0);  // The truth is level: a hundred of these would dive by 87 m.
  Pose pose = Pose::Identity();
  for (int k = 0; k <= 100; ++k) {
    graph.vertices.push_back({k, pose.matrix(), false, Eigen::Vector3d(0.01, -0.01, 1).normalized(), 0.002});
    if (k > 0) graph.edges.push_back({k - 1U, k + 0U, step.matrix(), 1e6 * Matrix6d::Identity(), false});
    pose = pose * step;
  }
  slam::PoseGraph blind = graph;
  for (slam::PoseGraph::Vertex& vertex : blind.vertices) vertex.up_sigma = 0;
  slam::optimize(blind);
  slam::optimize(graph);
  EXPECT_LT(blind.vertices.back().pose(2, 3), -80);
  EXPECT_LT(std::abs(graph.vertices.back().pose(2, 3)), 3);
}

}  // namespace
}  // namespace mcreg::test
