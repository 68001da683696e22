// Pictures and clouds as drivers send them.
#include "io/clouds/pcd_writer.h"
#include "io/clouds/sweep.h"
#include "io/recordings/depth_camera.h"
#include "io/recordings/rig.h"
#include "support/clouds.h"
#include "support/files.h"
#include "support/pictures.h"
#include "support/sample_fields.h"

namespace mcreg::test {
namespace {

using io::detail::PictureMessage;
using testing::ElementsAre;

std::string bytesFrom(std::initializer_list<int> values) { return {values.begin(), values.end()}; }

std::vector<std::uint16_t> samplesOf(const std::string& encoding, std::size_t width, std::size_t height,
                                     std::size_t step, std::initializer_list<int> values, bool big_endian = false) {
  const std::string data = bytesFrom(values);
  return io::detail::imageOf({encoding, data, false, width, height, step, big_endian}).samples;
}

TEST(PictureMessage, EachEncodingBecomesRedGreenAndBlue) {
  EXPECT_THAT(samplesOf("bgr8", 1, 2, 4, {1, 2, 3, 99, 4, 5, 6, 99}), ElementsAre(3, 2, 1, 6, 5, 4));
  EXPECT_THAT(samplesOf("rgba8", 1, 1, 0, {1, 2, 3, 4}), ElementsAre(1, 2, 3));
  EXPECT_THAT(samplesOf("mono16", 1, 1, 2, {1, 2}, true), ElementsAre(258));
  EXPECT_THAT(samplesOf("mono16", 1, 1, 2, {1, 2}), ElementsAre(513));
  EXPECT_THAT(samplesOf("bayer_grbg8", 2, 2, 2, {10, 20, 30, 14}), ElementsAre(20, 12, 30));
  // By BT.601, red is Y 81, U 90, V 240.
  const auto is_red = ElementsAre(testing::Ge(254), 0, 0, testing::Ge(254), 0, 0);
  EXPECT_THAT(samplesOf("yuv422", 2, 1, 4, {90, 81, 240, 81}), is_red);
  EXPECT_THAT(samplesOf("yuv422_yuy2", 2, 1, 4, {81, 90, 81, 240}), is_red);
  const std::vector<std::uint16_t> planes = samplesOf("nv21", 2, 2, 2, {81, 81, 81, 81, 240, 90});
  EXPECT_THAT(std::vector(planes.begin() + 6, planes.end()), is_red);
  EXPECT_THROW(samplesOf("rgb8", 2, 2, 6, {1, 2, 3}), io::detail::FormatError);
  EXPECT_THROW(samplesOf("64FC2", 1, 1, 1, {1}), io::detail::FormatError);
}

TEST(PictureMessage, EachKindOfDepthBecomesMetres) {
  const auto metres = [](const PictureMessage& message) { return io::detail::depthsOf(message).metres; };
  const std::string integers = bytesOf<std::uint16_t>(1500) + bytesOf<std::uint16_t>(65535);
  EXPECT_THAT(metres({"16UC1", integers, false, 2, 1, 4}), ElementsAre(1.5, 0));
  const std::string floats = bytesOf(2.25F) + bytesOf(NAN) + bytesOf(HUGE_VALF) + bytesOf(-1.0F);
  EXPECT_THAT(metres({"32FC1", floats, false, 2, 2, 8}), ElementsAre(2.25, 0, 0, 0));
  const std::string header = bytesOf(0) + bytesOf(10100.0F) + bytesOf(-1009.0F);
  const std::string picture = header + png<std::uint16_t>({0, 9091, 4041, 0, 0, 0, 0, 0});
  EXPECT_THAT(metres({"32FC1; compressedDepth png", picture}), ElementsAre(0, 1, 2, 0, 0, 0, 0, 0));
  EXPECT_FLOAT_EQ(metres({"16UC1; compressedDepth", picture})[2], 4.041F);
  // One zero, and two others: +1000, whose zigzag 2000 has the octal digits 0 2 7 3 from the least, and -1.
  const std::string rvl = header + bytesOf(3) + bytesOf(1) + bytesOf(0x128AF310);
  EXPECT_THAT(metres({"16UC1; compressedDepth rvl", rvl}), ElementsAre(0, 1, testing::FloatEq(0.999F)));
}

TEST(DepthMessage, APixelOfADistortingLensLiesOnItsTrueRay) {
  // A slope of 0.5 is bent to 0.5 (1 - 0.2 / 4) = 0.475, which is pixel 19.
  io::detail::Depths depths{20, 1, std::vector<float>(20)};
  depths.metres[19] = 2;
  const io::CloudFile cloud = io::detail::DepthCamera({40, 40, 0, 0, {-0.2}}, 20, 1).cloudOf(depths, nullptr);
  ASSERT_EQ(cloud.size(), 1U);
  EXPECT_TRUE(detail::positionAt(cloud.view(), 0).isApprox(Eigen::Vector3d(1, 0, 2), 1e-3));
}

/// 100 points along x, with further float fields.
io::CloudFile lineWith(const std::vector<std::pair<std::string, std::function<std::string(int)>>>& fields) {
  io::CloudFile cloud;
  for (const char* axis : {"x", "y", "z"}) io::detail::addField(cloud, axis, ScalarType::Float32);
  for (const auto& field : fields) io::detail::addField(cloud, field.first, ScalarType::Float32);
  for (int i = 0; i < 100; ++i) {
    std::string record = bytesOf(static_cast<float>(1 + i)) + bytesOf(0.0F) + bytesOf(0.0F);
    for (const auto& field : fields) record += field.second(i);
    cloud.data.insert(cloud.data.end(), record.begin(), record.end());
  }
  return cloud;
}

std::function<std::string(int)> rising(float step) {
  return [step](int i) { return bytesOf(step * static_cast<float>(i)); };
}

double intensityAt(const io::CloudFile& cloud, std::size_t i) {
  return detail::valueAt(cloud.view().channels.at(0).column, i);
}

TEST(Drivers, AConstantIntensityGivesWayToAReflectivityThatVaries) {
  EXPECT_EQ(intensityAt(lineWith({{"intensity", rising(0)}, {"reflectivity", rising(2)}}), 7), 14);
  EXPECT_EQ(intensityAt(lineWith({{"reflectivity", rising(2)}, {"intensity", rising(1)}}), 7), 7);
}

TEST(Drivers, IntegersInAFloatFieldAreReadAsIntegers) {
  const io::CloudFile cloud = lineWith(
      {{"intensity", [](int i) { return bytesOf(3 * i); }}, {"t", [](int i) { return bytesOf(1'000'000 * i); }}});
  EXPECT_EQ(intensityAt(cloud, 7), 21);
  EXPECT_NEAR(io::detail::sweepTimes(cloud, 1e9, 0.1).at(40), 0.04, 1e-7);
}

TEST(Rig, ScansJoinInTheFirstOnesFrameTimeAndScale) {
  const io::CloudFile first = lineWith({{"intensity", rising(1)}, {"time", rising(0.001F)}});
  const io::CloudFile second = lineWith({{"time", rising(0.001F)}, {"intensity", rising(256)}});
  for (const double roll : {0, 30}) {
    const io::CloudFile joined = io::detail::joinScans(
        {{&first, Pose::Identity(), 50, 0}, {&second, sim::pose(0, 1, 0.25, 90, 0, roll), 7, 0.03}});
    ASSERT_EQ(joined.size(), 200U);
    // Level lasers stay 2-D.
    EXPECT_TRUE(detail::positionAt(joined.view(), 110).isApprox(Eigen::Vector3d(0, 12, roll == 0 ? 0 : 0.25), 1e-6));
    EXPECT_NEAR(io::detail::sweepTimes(joined, 50, 0.1).at(110), 0.04, 1e-6);
    EXPECT_EQ(intensityAt(joined, 110), 10);
  }
}

using PcdInParts = WithFiles;

TEST_F(PcdInParts, HasAllOfThemAndAppearsOnlyWhenItIsFinished) {
  const ChannelCloud near = randomCloud(30, 1, 1);
  const ChannelCloud far = extended({}, {{537000.001, 1, 2}});
  io::detail::PcdWriter writer(folder_ / "map.pcd", 537001);
  writer.add(near);
  writer.add(detail::withExactChannels(far, near.channelNames()));
  EXPECT_FALSE(fs::exists(folder_ / "map.pcd"));
  EXPECT_EQ(writer.finish(), 31U);
  const io::CloudFile back = io::readCloud(folder_ / "map.pcd");
  EXPECT_EQ(detail::positionAt(back.view(), 29), near.position(29));
  EXPECT_EQ(detail::positionAt(back.view(), 30), far.position(0));
}

}  // namespace
}  // namespace mcreg::test
