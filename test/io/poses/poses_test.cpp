#include <mcreg/io/maps.h>
#include <mcreg/io/poses.h>

#include "support/clouds.h"
#include "support/files.h"

namespace mcreg::test {
namespace {

using PoseFiles = WithFiles;

const std::string kMatrix = "0 -1 0 1.5\n1 0 0 -2.25\n0 0 1 3\n0 0 0 1\n";
const Pose kPose = sim::pose(1.5, -2.25, 3, 90);

TEST_F(PoseFiles, APoseReadsInEveryForm) {
  std::vector<std::string> forms = savedForms(kMatrix);
  forms.insert(forms.end(),
               {"0 -1 0 1.5 1 0 0 -2.25 0 0 1 3", "# x y z qx qy qz qw\n1.5 -2.25 3 0 0 0.70710678 0.70710678\n",
                "[[ 0., -1., 0., 1.5],\n [1., 0., 0., -2.25],\n [0., 0., 1., 3.],\n [0., 0., 0., 1.]]"});
  for (const std::string& form : forms)
    EXPECT_TRUE(io::readPose(write("pose.txt", form)).isApprox(kPose.matrix(), 1e-9)) << form;
}

TEST_F(PoseFiles, WhatIsNoRigidMotionIsRefused) {
  const std::pair<std::string, const char*> cases[] = {{replaced(kMatrix, "-1", "-2"), "not a rigid motion"},
                                                       {replaced(kMatrix, "-1", "1"), "not a rigid motion"},
                                                       {replaced(kMatrix, "1.5", "nan"), "not a finite number"},
                                                       {"1 2 3", "this has 3"},
                                                       {"1 2 3 0 0 0 5", "not a rigid motion"},
                                                       {kMatrix + "oops\n", "line 5"}};
  for (const auto& broken : cases)
    EXPECT_THAT(complaintOf([&] { io::readPose(write("guess.txt", broken.first)); }), HasSubstr(broken.second));
}

TEST_F(PoseFiles, TrajectoriesReadBackAsWritten) {
  std::mt19937 random(1);
  io::Trajectory written;
  for (int i = 0; i < 30; ++i) {
    written.poses.push_back(randomPose(random, 1000, 180).matrix());
    written.times.push_back(1305031102.160407 + i);
  }
  const io::Trajectory kitti = io::readTrajectory(write("k", io::formatKitti(written))),
                       tum = io::readTrajectory(write("t", io::formatTum(written)));
  for (std::size_t i = 0; i < 30; ++i) {
    EXPECT_TRUE(isNear(kitti.poses.at(i), Pose(written.poses[i]), 1e-8, 1e-8));
    EXPECT_TRUE(isNear(tum.poses.at(i), Pose(written.poses[i]), 1e-8, 1e-8));
    EXPECT_NEAR(tum.times[i], written.times[i], 1e-6);
  }
}

const std::string kGraph = "VERTEX_SE2 7 0 0 0\nVERTEX_SE2 3 1.5 -2 0.5\nFIX 3\nEDGE_SE2 7 3 1 0 0.25 11 1 2 22 3 33\n";

TEST_F(PoseFiles, APlanarGraphReadsInEveryForm) {
  for (const std::string& form : savedForms(kGraph)) {
    const slam::PoseGraph graph = io::readG2o(write("a.g2o", form));
    ASSERT_EQ(graph.edges.size(), 1U);
    EXPECT_EQ(graph.edges[0].to, 1U);
    EXPECT_EQ(graph.edges[0].information(5, 1), 3);
    EXPECT_EQ(io::formatG2o(graph), kGraph);
  }
}

TEST_F(PoseFiles, ASpatialGraphReadsBackAsWritten) {
  std::mt19937 random(1);
  const Matrix6d root = Matrix6d::NullaryExpr([&] { return static_cast<double>(random() % 9); });
  const slam::PoseGraph written{false,
                                {{0, randomPose(random, 9, 180).matrix()}, {5, kPose.matrix()}},
                                {{1, 0, randomPose(random, 9, 180).matrix(), root * root.transpose()}}};
  const slam::PoseGraph graph = io::readG2o(write("a.g2o", io::formatG2o(written)));
  EXPECT_TRUE(graph.vertices.at(0).pose.isApprox(written.vertices[0].pose, 1e-12));
  EXPECT_TRUE(graph.edges.at(0).measurement.isApprox(written.edges[0].measurement, 1e-12));
  EXPECT_EQ(graph.edges[0].information, written.edges[0].information);
}

TEST_F(PoseFiles, BrokenGraphsAreRefused) {
  const std::pair<std::string, const char*> cases[] = {{replaced(kGraph, "EDGE_SE2 7", "EDGE_SE2 8"), "never defined"},
                                                       {replaced(kGraph, " 33", ""), "truncated"},
                                                       {replaced(kGraph, " 22 ", " -22 "), "semidefinite"},
                                                       {kGraph + kGraph, "twice"},
                                                       {kGraph + "VERTEX_XY 9 1 1\n", "is not read"},
                                                       {kGraph + "VERTEX_SE3:QUAT 9 0 0 0 0 0 0 1\n", "mixes"},
                                                       {"hello\n", "not a pose graph"}};
  for (const auto& broken : cases)
    EXPECT_THAT(complaintOf([&] { io::readG2o(write("a.g2o", broken.first)); }), HasSubstr(broken.second));
}

TEST(DrivabilityFiles, MapServerReadsOverhangsAsFree) {
  using slam::Drivability;
  const std::vector<io::Output> files = io::encodeDrivability(
      "out/map",
      {0.25, {-1.5, 2}, 2, 2, {Drivability::Free, Drivability::Blocked, Drivability::Overhang, Drivability::Unknown}});
  EXPECT_THAT(files[1].contents,
              testing::AllOf(HasSubstr("image: map.pgm\n"), HasSubstr("origin: [-1.500000, 2.000000, 0.0]"),
                             HasSubstr("occupied_thresh: 0.65"), HasSubstr("free_thresh: 0.196")));
  ASSERT_THAT(files[0].contents, testing::StartsWith("P5\n2 2\n255\n"));
  std::string seen;  // By map_server's rule, top row first.
  for (const char grey : files[0].contents.substr(11)) {
    const double occupancy = (255 - static_cast<unsigned char>(grey)) / 255.0;
    seen += occupancy > 0.65 ? '#' : occupancy < 0.196 ? '.' : '?';
  }
  EXPECT_EQ(seen, ".?.#");
}

}  // namespace
}  // namespace mcreg::test
