#include <mcreg/io/sequence.h>

#include "support/files.h"

namespace mcreg::test {
namespace {

using ImuFiles = WithFiles;

constexpr const char* kImuRows =
    "100.25 0.5 -0.25 0.125 1.5 -2.5 9.75\n100.26 0.75 0 0 0 0 9.5\n100.27 1 0 0 0 0 9.5\n";
constexpr const char* kSomeCloud = "1 0 0\n0 1 0\n0 0 1\n";

void expectFirstSample(const std::vector<slam::ImuSample>& samples, double time, const std::string& form) {
  ASSERT_GE(samples.size(), 2U) << form;
  EXPECT_NEAR(samples[0].time, time, 1e-6) << form;
  EXPECT_NEAR(samples[1].time, time + 0.01, 1e-6) << form;
  EXPECT_TRUE(samples[0].angular_rate.isApprox(Eigen::Vector3d(0.5, -0.25, 0.125), 1e-6)) << form;
  EXPECT_EQ(samples[0].acceleration, Eigen::Vector3d(1.5, -2.5, 9.75)) << form;
}

TEST_F(ImuFiles, ReadTheSameHoweverTheyWereSaved) {
  for (const std::string header : {"", "t wx wy wz ax ay az\n"}) {
    for (const std::string& form : savedForms(header + kImuRows))
      expectFirstSample(io::readImu(write("imu.csv", form)), 100.25, form);
  }
}

TEST_F(ImuFiles, AHeaderNamesTheColumnsAndTheStepsTellTheUnitOfTime) {
  const std::vector<std::pair<std::string, double>> tables = {
      {"#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],a_RS_S_x [m s^-2],a_RS_S_y [m "
       "s^-2],a_RS_S_z [m s^-2]\n"
       "1403636579750000000,0.5,-0.25,0.125,1.5,-2.5,9.75\n1403636579760000000,0,0,0,0,0,9\n",
       1403636579.75},
      {"Acc_X,Acc_Y,Acc_Z,Temp,Gyr_X (deg/s),Gyr_Y (deg/s),Gyr_Z (deg/s),Time (ms)\n"
       "0,0,9,21,0,0,0,2010\n1.5,-2.5,9.75,21,28.6478898,-14.3239449,7.16197244,2000\n",
       2},
      {"# time_usec xacc yacc zacc xgyro ygyro zgyro\n5000000 1.5 -2.5 9.75 0.5 -0.25 0.125\n5010000 0 0 9 0 0 0\n", 5},
      {"%time,field.header.seq,field.header.stamp,field.header.frame_id,field.orientation.x,field.angular_velocity.x,"
       "field.angular_velocity.y,field.angular_velocity.z,field.angular_velocity_covariance0,"
       "field.linear_acceleration.x,field.linear_acceleration.y,field.linear_acceleration.z\n"
       "7003000000,1,7000000000,imu,0,0.5,-0.25,0.125,0,1.5,-2.5,9.75\n7019000000,2,7010000000,imu,0,0,0,0,0,0,0,9\n",
       7},
      {"sec,nanosec,gx,gy,gz,ax,ay,az\n8,995000000,0.5,-0.25,0.125,1.5,-2.5,9.75\n9,5000000,0,0,0,0,0,9\n", 8.995}};
  for (const auto& [table, time] : tables) expectFirstSample(io::readImu(write("imu.csv", table)), time, table);
}

TEST_F(ImuFiles, ABrokenOneIsRefusedWithItsLine) {
  for (const char* row : {"100.28 1 0 0 0 0", "100.28 1 0 nan 0 0 9", "100.28 1 0 0 0 0 9 3", "100.28 1 0 x 0 0 9",
                          "late 1 0 0 0 0 9", "100.28 1 0 0 0 1e300 9"}) {
    EXPECT_THAT(complaintOf([&] { io::readImu(write("imu.csv", kImuRows + std::string(row))); }),
                testing::AllOf(HasSubstr("imu.csv"), HasSubstr("line 4")))
        << row;
  }
  EXPECT_THAT(complaintOf([&] { io::readImu(write("imu.csv", "1 2 3 4\n")); }), HasSubstr("three angular rates"));
  EXPECT_THAT(complaintOf([&] { io::readImu(write("imu.csv", "t,wx,wy,wz,ax,ay,az\n")); }), HasSubstr("no samples"));
}

TEST_F(ImuFiles, AFolderHasItsOwnBesideTheScans) {
  write("run/0.txt", kSomeCloud);
  EXPECT_TRUE(io::Sequence(folder_ / "run").imu().samples.empty());
  write("run/imu.csv", kImuRows);
  write("run/imu_pose.txt", "1 2 3 0 0 0 1\n");
  const io::Sequence sequence(folder_ / "run");
  EXPECT_EQ(sequence.size(), 1U);
  expectFirstSample(sequence.imu().samples, 100.25, "imu.csv");
  EXPECT_EQ(sequence.imu().pose.value()(2, 3), 3);

  write("run/imu.csv", "time,roll,pitch,yaw\n1,0,0,0\n");  // Some other table, which must not stop the run.
  EXPECT_THAT(sequence.imu().notes, testing::Contains(HasSubstr("is not used")));
  write("run/imu.csv", kImuRows + std::string("100.28 1"));
  EXPECT_THAT(complaintOf([&] { sequence.imu(); }), HasSubstr("line 4"));
}

TEST_F(ImuFiles, KittiRawHasItInOxts) {
  write("day/drive/velodyne_points/data/0000000000.txt", kSomeCloud);
  const std::string row = "49 8 116 0 0 0 1 1 1 0 0 1.5 -2.5 9.75 7 7 7 0.5 -0.25 0.125 8 8 8 0.4 0.06 4 10 4 4 0\n";
  write("day/drive/oxts/data/0000000000.txt", row);
  write("day/drive/oxts/data/0000000001.txt", row);
  write("day/drive/oxts/timestamps.txt", "2011-09-26 00:00:01.250000000\n2011-09-26 00:00:01.260000000\n");
  write("day/calib_imu_to_velo.txt", "calib_time: 25-May-2012 16:47:16\nR: 0 -1 0 1 0 0 0 0 1\nT: -0.8 0.3 -0.7\n");
  const io::ImuRecording imu = io::Sequence(folder_ / "day/drive").imu();
  expectFirstSample(imu.samples, 1316995201.25, "oxts");
  EXPECT_EQ(imu.pose.value()(0, 1), -1);
  EXPECT_EQ(imu.pose.value()(0, 3), -0.8);
}

}  // namespace
}  // namespace mcreg::test
