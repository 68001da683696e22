// With ROS 1's own message types, filled by its own iterators.
#include <gmock/gmock.h>
#include <mcreg/core/columns.h>
#include <mcreg/io/ros.h>
#include <sensor_msgs/LaserScan.h>
#include <sensor_msgs/PointCloud2.h>
#include <sensor_msgs/point_cloud2_iterator.h>

namespace mcreg::test {
namespace {

using detail::positionAt;
using detail::valueAt;
using sensor_msgs::PointCloud2;
using sensor_msgs::PointCloud2Iterator;
using sensor_msgs::PointField;

constexpr std::size_t kPoints = 60;

/// Point i is at (i + 1, -i, 2), with the colour (i, 255, 0) and the intensity 7 i, measured i ms after the stamp.
PointCloud2 ouster() {
  PointCloud2 message;
  message.header.stamp = {1700000000, 250000000};
  sensor_msgs::PointCloud2Modifier modifier(message);
  modifier.setPointCloud2Fields(7, "ring", 1, PointField::UINT8, "x", 1, PointField::FLOAT32, "y", 1,
                                PointField::FLOAT64, "z", 1, PointField::INT16, "rgb", 1, PointField::FLOAT32,
                                "reflectivity", 1, PointField::UINT16, "t", 1, PointField::UINT32);
  message.height = 1;
  modifier.resize(kPoints);
  const auto set = [&](const char* name, std::size_t i, auto value) {
    std::memcpy(&*(PointCloud2Iterator<std::uint8_t>(message, name) + static_cast<int>(i)), &value, sizeof value);
  };
  for (std::size_t i = 0; i < kPoints; ++i) {
    set("x", i, static_cast<float>(i + 1));
    set("y", i, -static_cast<double>(i));
    set("z", i, std::int16_t{2});
    set("r", i, static_cast<std::uint8_t>(i));
    set("g", i, std::uint8_t{255});
    set("ring", i, std::uint8_t{9});
    set("reflectivity", i, static_cast<std::uint16_t>(7 * i));
    set("t", i, static_cast<std::uint32_t>(1000000 * i));
  }
  return message;
}

void expectOuster(const io::Sequence::Loaded& scan) {
  const CloudView& cloud = scan.frame.cloud;
  EXPECT_EQ(scan.frame.time, 1700000000.25);
  ASSERT_EQ(cloud.size, kPoints);
  ASSERT_THAT(detail::channelNames(cloud), testing::ElementsAre("red", "green", "blue", "intensity", "ring"));
  ASSERT_TRUE(scan.frame.point_times);
  for (std::size_t i = 0; i < kPoints; ++i) {
    const auto n = static_cast<double>(i);
    EXPECT_EQ(positionAt(cloud, i), Eigen::Vector3d(n + 1, -n, 2));
    const double wanted[] = {n / 255, 1, 0, 7 * n, 9};
    for (std::size_t c = 0; c < 5; ++c) EXPECT_NEAR(valueAt(cloud.channels[c].column, i), wanted[c], 1e-12);
    EXPECT_NEAR(valueAt(*scan.frame.point_times, i), n / 1000, 1e-7);
  }
}

TEST(Ros, APointCloud2IsReadInPlace) {
  const PointCloud2 message = ouster();
  const io::Sequence::Loaded scan = io::viewPointCloud2(message, {"ring"});
  expectOuster(scan);
  EXPECT_EQ(scan.frame.cloud.position[0].data, &message.data[1]);
}

TEST(Ros, PaddedRowsAndBigEndianNumbersGiveTheSamePoints) {
  PointCloud2 padded = ouster(), swapped = ouster();
  padded.height = 4;
  padded.width = kPoints / 4;
  padded.row_step = padded.width * padded.point_step + 5;
  for (std::size_t row = 4; row > 0; --row)
    padded.data.insert(padded.data.begin() + static_cast<long>(row * padded.width * padded.point_step), 5, 0xEE);
  expectOuster(io::viewPointCloud2(padded, {"ring"}));

  swapped.is_bigendian = 1;
  for (std::size_t i = 0; i < kPoints; ++i) {
    for (const PointField& field : swapped.fields) {
      std::uint8_t* first = &swapped.data[i * swapped.point_step + field.offset];
      std::reverse(first, first + sizeOfPointField(field.datatype));
    }
  }
  expectOuster(io::viewPointCloud2(swapped, {"ring"}));
}

TEST(Ros, EveryFieldTypeIsReadWithItsSign) {
  // One byte pattern, all ones, in each of PointField's integer types; 9 and 10 are ROS 2's and PCL's of 64 bits.
  const std::map<int, double> wanted = {{PointField::INT8, -1},
                                        {PointField::UINT8, 255},
                                        {PointField::INT16, -1},
                                        {PointField::UINT16, 65535},
                                        {PointField::INT32, -1},
                                        {PointField::UINT32, 4294967295.0},
                                        {9, -1},
                                        {10, 0x1p64}};
  for (const auto& [datatype, value] : wanted) {
    PointCloud2 message = ouster();
    message.fields[1].datatype = datatype;
    std::fill_n(&message.data[1], 8, 0xFF);
    EXPECT_EQ(positionAt(io::viewPointCloud2(message).frame.cloud, 0).x(), value) << datatype;
  }
}

TEST(Ros, AMessageThatLiesIsRefusedAndAnEmptyOneIsEmpty) {
  const std::pair<std::function<void(PointCloud2&)>, const char*> faults[] = {
      {[](PointCloud2& m) { m.data.pop_back(); }, "fewer bytes"},
      {[](PointCloud2& m) { m.width = m.height = m.row_step = UINT32_MAX; }, "fewer bytes"},
      {[](PointCloud2& m) {
         m.height = 2;
         m.width = 20;
         m.row_step = 7;
       },
       "row_step"},
      {[](PointCloud2& m) { m.point_step = 0; }, "ends after its point_step"},
      {[](PointCloud2& m) { m.fields[6].count = UINT32_MAX; }, "field t ends after"},
      {[](PointCloud2& m) { m.fields[3].datatype = 77; }, "x, y and z"}};
  for (const auto& [spoil, cause] : faults) {
    PointCloud2 message = ouster();
    spoil(message);
    try {
      io::viewPointCloud2(message);
      ADD_FAILURE() << cause;
    } catch (const std::invalid_argument& error) {
      EXPECT_THAT(error.what(), testing::HasSubstr(cause));
    }
  }
  EXPECT_EQ(io::viewPointCloud2(PointCloud2()).frame.cloud.size, 0U);
}

TEST(Ros, ALaserScanBecomesPointsWithTheirTimes) {
  sensor_msgs::LaserScan message;
  message.header.stamp = {5, 0};
  message.angle_min = -M_PI / 2;
  message.angle_increment = M_PI / 180;
  message.time_increment = 1e-4F;
  message.range_min = 0.1F;
  message.range_max = 30;
  message.ranges.assign(181, 2);
  message.intensities.assign(181, 40);
  message.ranges[1] = 0.05F;
  message.ranges[2] = 30;
  message.ranges[3] = HUGE_VALF;
  message.ranges[4] = NAN;
  const io::Sequence::Loaded scan = io::viewLaserScan(message);
  const CloudView& cloud = scan.frame.cloud;
  EXPECT_LT((positionAt(cloud, 0) - Eigen::Vector3d(0, -2, 0)).norm(), 1e-6);
  EXPECT_LT((positionAt(cloud, 120) - Eigen::Vector3d(std::sqrt(3), 1, 0)).norm(), 1e-6);
  for (std::size_t i = 1; i <= 4; ++i) EXPECT_FALSE(detail::isValid(positionAt(cloud, i))) << i;
  EXPECT_EQ(valueAt(cloud.channels.at(0).column, 9), 40);
  EXPECT_NEAR(scan.frame.time + valueAt(scan.frame.point_times.value(), 120), 5.012, 1e-6);
  message.intensities.clear();
  EXPECT_TRUE(io::viewLaserScan(message).frame.cloud.channels.empty());
}

}  // namespace
}  // namespace mcreg::test
