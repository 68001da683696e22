#include <mcreg/io/maps.h>

#include "cli/command.h"

namespace mcreg::test {
namespace {

TEST_F(Command, SlamWritesEverythingAndTheReferenceChangesNothing) {
  saveDrive(20);
  const Outcome outcome = run("slam drive --method gsicp --out a/b --reference truth.txt");
  ASSERT_EQ(outcome.code, 0) << outcome.errors;
  EXPECT_EQ(outcome.errors, "");  // No progress bar without a terminal.
  EXPECT_THAT(outcome.out, testing::AllOf(HasSubstr("Absolute error"), HasSubstr("Relative error")));
  const io::Trajectory kitti = io::readTrajectory(folder_ / "a/b/poses_kitti.txt"),
                       tum = io::readTrajectory(folder_ / "a/b/poses_tum.txt");
  ASSERT_EQ(kitti.poses.size(), 20U);
  EXPECT_TRUE(kitti.poses[0].isIdentity(1e-12));
  EXPECT_TRUE(isNear(tum.poses.at(19), sim::pose(19, 0, 0), 0.1, 0.2));
  EXPECT_GT(io::readCloud(folder_ / "a/b/map.pcd").size(), 10000U);
  EXPECT_THAT(read("a/b/drivability.yaml"), HasSubstr("drivability.pgm"));
  const nlohmann::json again = run("graph a/b/graph.g2o --out again.g2o --json").json();
  EXPECT_NEAR(again["initial_chi2"].get<double>(), again["final_chi2"].get<double>(), 0.05);
  EXPECT_TRUE(io::readG2o(folder_ / "again.g2o").planar);
  run("slam drive --method gsicp --out c");
  EXPECT_EQ(read("c/poses_kitti.txt"), read("a/b/poses_kitti.txt"));
}

TEST_F(Command, AGraphOfEdgesAloneGetsItsVertices) {
  std::string square;
  for (const char* ids : {"9 4", "7 8", "4 7", "8 9"})
    square += std::string("EDGE_SE2 ") + ids + " 2 0 1.5707963268 1 0 0 1 0 1\n";
  write("square.g2o", square);
  ASSERT_EQ(run("graph square.g2o --out out.g2o").code, 0);
  const slam::PoseGraph graph = io::readG2o(folder_ / "out.g2o");
  EXPECT_EQ(graph.vertices.at(0).id, 4);
  EXPECT_TRUE(isNear(graph.vertices.at(2).pose, sim::pose(2, 2, 0, 180), 1e-6, 1e-4));
}

TEST_F(Command, ACorruptScanIsNamedAndSkipped) {
  saveDrive(8);
  write("drive/scan5.pcd", read("drive/scan5.pcd").substr(0, 5000));
  const Outcome outcome = run("odometry drive --out out --json");
  EXPECT_EQ(outcome.code, 0);
  EXPECT_EQ(outcome.json().at("scans"), 8);
  EXPECT_EQ(outcome.json().at("trusted_scans"), 7);
  EXPECT_THAT(read("out/scans.csv"),
              testing::AllOf(HasSubstr("\nscan4.pcd,ok,1,"), HasSubstr("\nscan5.pcd,invalid_input,0,")));
  EXPECT_THAT(outcome.errors, testing::AllOf(HasSubstr("scan5.pcd"), HasSubstr("truncated")));
  const io::Trajectory found = io::readTrajectory(folder_ / "out/poses_kitti.txt");
  for (int i = 0; i < 8; ++i) EXPECT_TRUE(isNear(found.poses.at(i), sim::pose(i, 0, 0), 0.03, 0.1));
}

TEST_F(Command, AFoldersImuIsUsedAndDescribedAndABrokenOneIsRefused) {
  saveDrive(8);
  std::string table = "t,wx,wy,wz,ax,ay,az\n";
  for (int k = 0; k < 100; ++k) table += std::to_string(0.01 * k) + ",0,0,0,0,0,-1\n";  // Upside down, and in g.
  write("drive/imu.csv", table);
  EXPECT_THAT(run("odometry drive --out out").errors, HasSubstr("give its pose"));
  save("drive/imu_pose.txt", sim::pose(0, 0, 0, 0, 0, 180));
  const Outcome outcome = run("slam drive --out out --json");
  EXPECT_THAT(outcome.errors, HasSubstr("accelerations are in g"));
  EXPECT_EQ(outcome.json().at("imu").at("scans"), 7);
  EXPECT_NEAR(outcome.json().at("imu").at("gravity").at(2).get<double>(), -9.81, 0.1);
  EXPECT_THAT(run("odometry drive --out out").out, HasSubstr("Gravity"));

  write("drive/imu.csv", table + "1.0,0,0\n");
  expectRefusal("odometry drive --out other", "imu.csv: line 102");
  EXPECT_FALSE(fs::exists(folder_ / "other"));
  EXPECT_TRUE(run("odometry drive --out out --imu none --json").json().at("imu").is_null());
  expectRefusal("odometry drive --out out --imu absent.csv", "absent.csv");
}

TEST_F(Command, WheelsComeInOrderOrAtTheirOwnTimes) {
  for (unsigned i = 0; i < 4; ++i)
    save("tube/" + std::to_string(i) + ".pcd",
         sim::Lidar().scan(sim::corridor(sim::plain(1, 1, 1)), sim::pose(0.2 * i, 0, 0), i).cloud);
  io::Trajectory each, faster;
  for (int i = 0; i < 4; ++i) each.poses.push_back(sim::pose(5, 0.2 * i, 0, 90).matrix());
  for (int k = -1; k < 6; ++k) {
    faster.times.push_back(0.07 * k);
    faster.poses.push_back(sim::pose(0.14 * k, 0, 0).matrix());
  }
  write("each.txt", io::formatKitti(each));
  write("faster.txt", io::formatTum(faster));
  for (const std::string name : {"each.txt", "faster.txt"}) {
    run("odometry tube --out out --wheels " + name);
    EXPECT_TRUE(
        isNear(io::readTrajectory(folder_ / "out/poses_kitti.txt").poses.at(3), sim::pose(0.6, 0, 0), 0.01, 0.1))
        << name;
  }
  write("faster.txt", io::formatKitti(faster));
  expectRefusal("odometry tube --out out --wheels faster.txt", "7 poses for 4 scans");
  for (double& time : faster.times) time += 1000;
  write("faster.txt", io::formatTum(faster));
  expectRefusal("slam tube --out out --wheels faster.txt", "its times miss");
}

TEST_F(Command, ALaterRunIsPlacedInTheMapOfAnEarlierOneWhichStaysAsItIs) {
  saveDrive(20);
  ASSERT_EQ(run("slam drive --out out").code, 0);
  const std::string map = read("out/map.pcd");
  for (int i = 0; i < 12; ++i) fs::remove(folder_ / ("drive/scan" + std::to_string(i) + ".pcd"));
  EXPECT_EQ(run("odometry drive --map out/map.pcd --out out").code, 0);
  const io::Trajectory found = io::readTrajectory(folder_ / "out/poses_kitti.txt");
  for (int i = 0; i < 8; ++i) EXPECT_TRUE(isNear(found.poses.at(i), sim::pose(12 + i, 0, 0), 0.05, 0.1)) << i;
  EXPECT_EQ(read("out/map.pcd"), map);
  expectRefusal("slam drive --map absent.pcd --out out", "absent.pcd");
}

TEST_F(Command, AnInterruptWritesWhatThereIs) {
  saveDrive(1);
  write("drive/scan1.pcd", "broken");
  for (int i = 2; i < 3000; ++i) fs::create_symlink("scan0.pcd", folder_ / ("drive/scan" + std::to_string(i) + ".pcd"));
  // The complaint about the second scan shows that the run has begun.
  const Outcome outcome = shell(
      "'" MCREG_COMMAND "' slam drive --out out 2>log & until [ -s log ]; do sleep 0.05; done; kill -INT $!; wait $!");
  EXPECT_EQ(outcome.code, 1);
  EXPECT_THAT(outcome.out, HasSubstr("interrupted"));
  const std::size_t poses = io::readTrajectory(folder_ / "out/poses_kitti.txt").poses.size();
  EXPECT_TRUE(poses >= 2 && poses < 3000) << poses;
  EXPECT_EQ(io::readG2o(folder_ / "out/graph.g2o").vertices.size(), 1U);
}

TEST_F(Command, SequenceCommandsRefuseBeforeTheyStart) {
  saveDrive(2);
  expectRefusal("slam drive", "--out is needed");
  expectRefusal("slam absent --out out", "absent: cannot read");
  expectRefusal("slam drive --out drive", "holds the scans");
  expectRefusal("odometry drive --out truth.txt/out", "cannot make the folder");
  expectRefusal("odometry drive --out out --reference drive/scan0.pcd", "scan0.pcd: ");
  expectRefusal("graph truth.txt --out out.g2o", "truth.txt: it is not a pose graph");
}

}  // namespace
}  // namespace mcreg::test
