// What a run leaves in --out, however it ends.
#include "cli/command.h"

namespace mcreg::test {
namespace {

using testing::AllOf;

class Outputs : public Command {
 protected:
  /// A run that is far longer than any test waits for: two scans in turn.
  void saveLongRun() const {
    saveDrive(2);
    for (int i = 2; i < 20000; ++i)
      fs::create_hard_link(folder_ / ("drive/scan" + std::to_string(i % 2) + ".pcd"),
                           folder_ / ("drive/scan" + std::to_string(i) + ".pcd"));
  }

  /// Sends a signal once three poses are on the disk.
  Outcome runUntil(const std::string& signal) const {
    return shell("env --default-signal=HUP '" MCREG_COMMAND "' odometry drive --out " + signal + " & until [ \"$(cat " +
                 signal +
                 "/poses_tum.txt.partial 2>/dev/null | wc -l)\" -ge 3 ] || ! kill -0 $!; do sleep 0.02; done; kill -" +
                 signal + " $!; wait $!");
  }

  std::size_t posesIn(const std::string& name) const { return io::readTrajectory(folder_ / name).poses.size(); }
};

TEST_F(Outputs, AHangUpEndsARunInGoodOrderAndAKillLeavesThePosesSoFar) {
  saveLongRun();
  const Outcome outcome = runUntil("HUP");
  EXPECT_EQ(outcome.code, 1);
  EXPECT_THAT(outcome.out, HasSubstr("interrupted"));
  EXPECT_GE(posesIn("HUP/poses_tum.txt"), 3U);
  EXPECT_TRUE(fs::exists(folder_ / "HUP/map.pcd"));
  EXPECT_FALSE(fs::exists(folder_ / "HUP/poses_tum.txt.partial"));

  runUntil("KILL");
  EXPECT_FALSE(fs::exists(folder_ / "KILL/poses_tum.txt"));
  EXPECT_GE(posesIn("KILL/poses_kitti.txt.partial"), 3U);
  EXPECT_THAT(read("KILL/scans.csv.partial"),
              testing::StartsWith("name,status,trusted,message,time_ms\nscan0.pcd,ok,1,"));
}

TEST_F(Outputs, AClosedPipeEndsARunInGoodOrder) {
  saveLongRun();
  for (int i = 5; i < 20000; i += 10) {  // Each has a line on standard error.
    fs::remove(folder_ / ("drive/scan" + std::to_string(i) + ".pcd"));
    write("drive/scan" + std::to_string(i) + ".pcd", "broken");
  }
  shell("('" MCREG_COMMAND "' odometry drive --out out 2>&1; echo $? >code) | head -1");
  EXPECT_EQ(read("code"), "1\n");
  EXPECT_THAT(posesIn("out/poses_kitti.txt"), AllOf(testing::Gt(5U), testing::Lt(20000U)));
}

TEST_F(Outputs, OneThatFailsDoesNotTakeTheOthersWithIt) {
  saveDrive(6);
  const Outcome outcome =
      shell("ulimit -f 100; '" MCREG_COMMAND "' slam drive --out out --map-voxel 0.1 --grid-cell 2 --json");
  EXPECT_EQ(outcome.code, 2);
  EXPECT_THAT(outcome.errors, AllOf(HasSubstr("map.pcd is missing"), HasSubstr("too large")));
  EXPECT_EQ(outcome.json().at("files").size(), 6U);
  EXPECT_EQ(posesIn("out/poses_tum.txt"), 6U);
  EXPECT_THAT(read("out/drivability.yaml"), HasSubstr("resolution: 2"));
  EXPECT_EQ(std::distance(fs::directory_iterator(folder_ / "out"), {}), 6);
}

TEST_F(Outputs, TheMapsVoxelLeavesThePosesAloneAndOldFilesAreNamed) {
  saveDrive(6);
  const nlohmann::json sparse = run("slam drive --out out --json").json();
  const std::string poses = read("out/poses_kitti.txt");
  const nlohmann::json dense = run("slam drive --out out --json --map-voxel 0.05").json();
  EXPECT_EQ(read("out/poses_kitti.txt"), poses);
  EXPECT_GT(dense.at("map_points").get<int>(), 2 * sparse.at("map_points").get<int>());
  EXPECT_EQ(io::readCloud(folder_ / "out/map.pcd").size(), dense.at("map_points"));
  write("out/mine.txt", "not a result");
  EXPECT_EQ(
      run("odometry drive --out out").errors,
      "mcreg: out still has files from another run: graph.g2o, drivability.pgm, drivability.yaml, manifest.json\n");
}

TEST_F(Outputs, WhatOnlyABagHasIsRefusedForAFolder) {
  saveDrive(2);
  expectRefusal("odometry drive --out out --base-frame base_link", "not a bag");
  expectRefusal("odometry drive --out out --camera /image", "not a bag");
  expectRefusal("odometry drive drive --out out", "not a bag");
  write("parts/run_0.bag", "#ROSBAG V2.0\n");
  write("parts/notes.txt", "a sunny day");
  expectRefusal("odometry parts --out out", "pip install");
}

}  // namespace
}  // namespace mcreg::test
