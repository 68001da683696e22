#include <mcreg/io/maps.h>

#include "cli/command.h"

namespace mcreg::test {
namespace {

const Pose kTurn = sim::pose(0, 0, 0, 140, -55, 100);

TEST_F(Command, AlignSearchesAnywhereUnlessToldOtherwise) {
  save("a.pcd", moved(roomPair().source, kTurn));
  save("b.pcd", roomPair().target);
  save("still.txt", Pose::Identity());
  const Outcome found = run("align a.pcd b.pcd --json");
  EXPECT_TRUE(isNear(found.transform(), roomPair().truth * kTurn.inverse(), 0.01, 0.3));
  EXPECT_EQ(found.json().at("rivals").size(), 0U);
  EXPECT_EQ(run("align a.pcd b.pcd --reach near").code, 1);
  EXPECT_EQ(run("align a.pcd b.pcd --guess still.txt").code, 1);
  EXPECT_EQ(run("align a.pcd b.pcd --guess still.txt --reach anywhere").code, 0);
  expectRefusal("align a.pcd b.pcd --reach anywere", "anywhere");
}

TEST_F(Command, AlignListsTheRivalsOfAnAmbiguousPose) {
  save(wallPair(sim::checks(0.25)));
  const nlohmann::json result = run("align a.pcd b.pcd --always-search --json").json();
  EXPECT_EQ(result.at("status"), "ambiguous");
  EXPECT_EQ(result.at("rivals").at(0).at(3), nlohmann::json({0, 0, 0, 1}));
  EXPECT_THAT(run("align a.pcd b.pcd --always-search").out, HasSubstr("Rival"));
}

TEST_F(Command, MergeWritesEverythingAndNamesWhatFitsNowhere) {
  saveDrive(3);
  const std::string stranger = "=odd, \"one\".pcd";
  save(stranger, sim::Lidar().scan(sim::town(0, 5), kStreetView, 1).cloud);
  save("turned.ply", moved(sim::Lidar().scan(sim::town(1), sim::aroundBlocks(1, 5), 9).cloud, kTurn));
  const Outcome outcome = run("merge drive/scan0.pcd '" + stranger + "' turned.ply drive/scan2.pcd --out a/b");
  EXPECT_EQ(outcome.code, 1);
  EXPECT_THAT(outcome.out, HasSubstr("3 of 4 scans placed"));
  EXPECT_THAT(outcome.errors, HasSubstr(stranger + " is left out"));
  const io::Trajectory found = io::readTrajectory(folder_ / "a/b/poses_kitti.txt");
  ASSERT_EQ(found.poses.size(), 4U);
  EXPECT_TRUE(found.poses[0].isIdentity(0));
  EXPECT_TRUE(isNear(found.poses[2], sim::pose(5, 0, 0) * kTurn.inverse(), 0.03, 0.1));
  EXPECT_THAT(read("a/b/scans.csv"),
              testing::AllOf(testing::StartsWith("name,status,trusted,message\ndrive/scan0.pcd,ok,1,"),
                             testing::ContainsRegex("\n\"'=odd, \"\"one\"\".pcd\",[a-z_]+,0,")));
  EXPECT_GT(io::readCloud(folder_ / "a/b/map.pcd").size(), 10000U);
  const slam::PoseGraph graph = io::readG2o(folder_ / "a/b/graph.g2o");
  ASSERT_EQ(graph.edges.size(), 3U);
  EXPECT_EQ(graph.vertices.at(2).id, 3);
  for (const slam::PoseGraph::Edge& edge : graph.edges) {
    EXPECT_TRUE(
        isNear(graph.vertices[edge.from].pose * edge.measurement, Pose(graph.vertices[edge.to].pose), 0.05, 0.2));
  }
  EXPECT_EQ(run("merge drive/*.pcd --dof planar --out c").code, 0);
  EXPECT_EQ(run("graph c/graph.g2o --out again.g2o").code, 0);
}

TEST_F(Command, MergeRefusesBeforeItWrites) {
  saveDrive(2);
  write("broken.pcd", read("drive/scan0.pcd").substr(0, 5000));
  write("out/map.pcd", read("drive/scan0.pcd"));
  expectRefusal("merge --out out", "usage");
  expectRefusal("merge drive/*.pcd", "--out is needed");
  expectRefusal("merge drive/*.pcd broken.pcd --out out", "broken.pcd");
  expectRefusal("merge drive/*.pcd --channels rgb --out out", "scan0.pcd: it has no colour");
  expectRefusal("merge drive/*.pcd --method ccndt --channels none --out out", "needs one");
  expectRefusal("merge drive/*.pcd out/map.pcd --out out", "would overwrite an input");
  expectRefusal("merge drive/*.pcd --out out --report out/scans.csv", "would overwrite the report");
  EXPECT_EQ(read("out/map.pcd"), read("drive/scan0.pcd"));
}

}  // namespace
}  // namespace mcreg::test
