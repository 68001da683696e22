// A channel never does harm: where the shapes fix the pose, no channel makes any method worse than GICP.
#include "support/aligning.h"

namespace mcreg::test {
namespace {

/// A channel's value at a point in the sensor's frame, given the true one.
using Fault = std::function<float(const Eigen::Vector3d& point, float value, std::size_t channel)>;

ChannelCloud withFault(ChannelCloud cloud, const Fault& fault) {
  for (std::size_t c = 0; c < cloud.channelNames().size(); ++c) {
    for (std::size_t i = 0; i < cloud.size(); ++i)
      cloud.channel(c)[i] = fault(cloud.position(i), cloud.channel(c)[i], c);
  }
  return cloud;
}

Pair withFault(const Pair& pair, const Fault& fault) {
  return {withFault(pair.source, fault), withFault(pair.target, fault), pair.truth};
}

/// Paint that is fixed to the sensor, as a dirty lens or a projector's pattern is.
Fault sensorPattern(double size) {
  return [paint = sim::mosaic(size, 3)](const Eigen::Vector3d& p, float /*value*/, std::size_t c) {
    return paint(p.normalized())[static_cast<int>(c)];
  };
}

float headlamp(const Eigen::Vector3d& p, float value, std::size_t /*channel*/) {
  return value * static_cast<float>(std::pow(p.normalized().z(), 8) * 4 / p.squaredNorm());
}

float highlight(const Eigen::Vector3d& p, float value, std::size_t /*channel*/) {
  return std::min(1.0F, value + static_cast<float>(std::exp(-(p.head<2>() / p.z()).squaredNorm() / 0.03)));
}

/// The root mean square distance of the source's points from where they belong.
double errorOf(const Result& result, const Pair& pair) {
  double sum = 0;
  for (std::size_t i = 0; i < pair.source.size(); ++i)
    sum += (Pose(result.transform) * pair.source.position(i) - pair.truth * pair.source.position(i)).squaredNorm();
  return std::sqrt(sum / static_cast<double>(pair.source.size()));
}

void expectNoHarm(const Pair& pair, const std::string& fault) {
  const Result plain = align(pair, optionsFor(Method::GICP));
  ASSERT_TRUE(plain.trusted);
  for (const Method method : {Method::MCGICP, Method::ColorGICP, Method::ColorICP, Method::CCNDT}) {
    const Result result = align(pair, optionsFor(method));
    SCOPED_TRACE(fault + ", method " + std::to_string(static_cast<int>(method)));
    EXPECT_TRUE(result.trusted) << result.message;
    const double voxel = result.voxel * (method == Method::CCNDT ? 2 : 1);  // Of the surfaces that have the shapes.
    EXPECT_LT(errorOf(result, pair), errorOf(plain, pair) + 0.1 * voxel);
  }
}

class MisleadingChannel : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, MisleadingChannel, testing::Values(1, 2, 3));

TEST_P(MisleadingChannel, DoesNoHarmInARoom) {
  std::mt19937 random(GetParam());
  const Pair pair =
      cameraPair(sim::room(GetParam()), kDeskView, randomPose(random, 0.04 * GetParam(), 2 * GetParam()), GetParam());
  expectNoHarm(withFault(pair, sensorPattern(0.08)), "a pattern on the lens");
  expectNoHarm(withFault(pair, headlamp), "a headlamp");
  expectNoHarm(withFault(pair, highlight), "a highlight");
  for (const double slip : {0.02, 0.1}) {  // As when the colour is taken a moment after the depth.
    const sim::Texture paint = sim::mosaic(0.2, GetParam());
    const auto painted = [&](const Pose& pose) -> Fault {
      return [&paint, pose](const Eigen::Vector3d& p, float /*value*/, std::size_t c) {
        return paint(pose * p)[static_cast<int>(c)];
      };
    };
    expectNoHarm({withFault(pair.source, painted(sim::pose(slip, 0, 0) * pair.truth)),
                  withFault(pair.target, painted(Pose::Identity())), pair.truth},
                 "paint that slips by " + std::to_string(slip));
  }
}

TEST_P(MisleadingChannel, DoesNoHarmInAStreet) {
  const Pair pair = lidarPair(sim::town(0, GetParam()), kStreetView, kDriveMotion, GetParam());
  expectNoHarm(withFault(pair, sensorPattern(0.15)), "gains that differ between beams");
  expectNoHarm(withFault(pair, [](const Eigen::Vector3d& p, float value,
                                  std::size_t /*channel*/) { return value * static_cast<float>(8 / (4 + p.norm())); }),
               "a return that falls with range");
}

TEST(OverruledChannels, AreNotListedAsUsed) {
  EXPECT_EQ(align(roomPair()).channels.size(), 3U);
  EXPECT_THAT(align(withFault(roomPair(), sensorPattern(0.08))).channels, testing::IsEmpty());
}

TEST(Shading, OnABlankWallIsNotTakenForPaint) { EXPECT_FALSE(align(withFault(wallPair(kBlank), headlamp)).trusted); }

}  // namespace
}  // namespace mcreg::test
