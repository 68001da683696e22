// Every public type that holds a matrix, in and out of a library that was compiled with other flags.
#include <gmock/gmock.h>
#include <mcreg/mcreg.h>

#include "simulator/sensors.h"
#include "simulator/worlds.h"
#include "support/files.h"

namespace mcreg::test {
namespace {

const Eigen::Isometry3d kMount = sim::pose(10, 0, 1.8), kStep = sim::pose(0.8, 0.1, 0, 2);

ChannelCloud streetAt(const Eigen::Isometry3d& pose, unsigned seed) {
  return sim::Lidar().scan(sim::town(0), pose, seed).cloud;
}

double error(const Eigen::Matrix4d& pose, const Eigen::Isometry3d& truth) { return (pose - truth.matrix()).norm(); }

TEST(Flags, OptionsGoInAndAResultComesOut) {
  Options options;
  options.prior = {kStep.matrix(), 0.01 * Matrix6d::Identity()};
  options.channels.covariance = Eigen::MatrixXd::Constant(1, 1, 4e-4);
  const Result result = align(streetAt(kMount * kStep, 1), streetAt(kMount, 2), options, kStep.matrix());
  EXPECT_TRUE(result.trusted) << result.message;
  EXPECT_LT(error(result.transform, kStep), 0.03);
  EXPECT_GT((result.covariance * result.covariance).trace(), 0);
  EXPECT_THAT(result.channels, testing::ElementsAre("intensity"));

  options.prior->pose(0, 0) = 3;
  EXPECT_THROW(align({}, {}, options), std::invalid_argument);
}

TEST(Flags, RivalsAndClustersCanBeUsedAndFreed) {
  const sim::Texture grey = sim::plain(0.6F, 0.6F, 0.5F);
  sim::Scene twins = {sim::box({-5, -3, 0}, {5, 3, 3}, grey)};
  for (const double side : {-1.0, 1.0}) twins.push_back(sim::ball({3 * side, 1.5 * side, 1}, 0.8, grey));
  const sim::Lidar lidar{48, 360, -60, 60};
  const Eigen::Isometry3d mount = sim::pose(0.3, 0.2, 1.5);
  Result result =
      align(lidar.scan(twins, mount * sim::pose(-0.5, 0.3, 0, 80), 2).cloud, lidar.scan(twins, mount, 3).cloud);
  ASSERT_FALSE(result.rivals.empty());
  EXPECT_NEAR((result.rivals[0] * result.transform.inverse()).topLeftCorner(3, 3).trace(), -1, 0.01);  // Half a turn.
  result.rivals.resize(100, result.transform);

  ColorClusters found =
      clusterByColor(sim::DepthCamera().scan(sim::room(), sim::camera(sim::pose(0, 0, 1.4, 0, 20)), 1).cloud);
  ASSERT_GT(found.clusters.size(), 10U);
  for (Cluster& cluster : found.clusters) {
    EXPECT_TRUE(cluster.color.size() == 3 && cluster.color.allFinite());
    cluster.color = Eigen::VectorXf::Ones(64);
  }
}

TEST(Flags, MergeAndSlamKeepTheirPoses) {
  std::vector<ChannelCloud> scans;
  std::vector<Eigen::Matrix4d> truth;
  slam::Slam slam;
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  for (unsigned i = 0; i < 12; ++i, pose = pose * kStep) {
    slam::Frame frame;
    frame.cloud = scans.emplace_back(streetAt(kMount * pose, i));
    frame.time = 0.1 * i;
    frame.wheel_motion = {kStep.matrix(), 1e-3 * Matrix6d::Identity()};
    EXPECT_LT(error(slam.add(frame).pose, pose), 0.1);
    truth.push_back(pose.matrix());
  }
  EXPECT_LT(slam::trajectoryError(slam.poses(), truth).absolute, 0.05);
  EXPECT_LT(error(slam.poses()[1] * slam.graph().vertices[0].pose, kStep), 0.03);
  EXPECT_EQ(slam.drivability().at(5, 0), slam::Drivability::Free);

  const MergeResult merged = merge({scans[0], scans[1], scans[2]});
  EXPECT_LT(error(merged.scans[2].pose * merged.scans[0].pose, kStep * kStep), 0.05);
  ASSERT_FALSE(merged.edges.empty());
  EXPECT_NEAR(merged.edges.back().transform.determinant(), 1, 1e-9);
}

using FlagsAndFiles = WithFiles;

TEST_F(FlagsAndFiles, KeepTheirPoses) {
  slam::PoseGraph graph;
  graph.vertices = {{0}, {1}};
  graph.edges = {{0, 1, kStep.matrix()}};
  io::writeFiles(
      {{folder_ / "graph.g2o", io::formatG2o(graph)},
       {folder_ / "poses.txt", io::formatKitti({{kMount.matrix(), kStep.matrix()}, {}})},
       io::encodeCloud(folder_ / "0.pcd", io::transformed(io::toCloudFile(streetAt(kMount, 1)), kStep.matrix()))});
  graph = io::readG2o(folder_ / "graph.g2o");
  slam::optimize(graph);
  EXPECT_LT(error(graph.vertices[1].pose, kStep), 1e-6);
  const io::Trajectory read = io::readTrajectory(folder_ / "poses.txt");
  EXPECT_LT(error(read.poses[0] * read.poses[1], kMount * kStep), 1e-9);
  const io::CloudFile cloud = io::readCloud(folder_ / "0.pcd");
  EXPECT_LT(error(cloud.viewpoint.matrix(), kStep), 1e-5);
  EXPECT_EQ(io::Sequence(folder_).read(0).frame.cloud.size, cloud.size());
}

}  // namespace
}  // namespace mcreg::test
