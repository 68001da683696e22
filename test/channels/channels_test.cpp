#include <mcreg/channels/color.h>
#include <mcreg/channels/noise.h>

#include "support/clouds.h"

namespace mcreg::test {
namespace {

using Eigen::Vector3f;

TEST(Color, LabOfTheSrgbPrimariesIsAsPublished) {
  EXPECT_LT((detail::rgbToLab({1, 0, 0}) - Vector3f(53.24F, 80.09F, 67.20F)).norm(), 0.02);
  EXPECT_LT((detail::rgbToLab({0, 1, 0}) - Vector3f(87.73F, -86.18F, 83.18F)).norm(), 0.02);
  EXPECT_LT((detail::rgbToLab({0, 0, 1}) - Vector3f(32.30F, 79.19F, -107.86F)).norm(), 0.02);
  EXPECT_LT((detail::rgbToLab({1, 1, 1}) - Vector3f(100, 0, 0)).norm(), 0.01);
  EXPECT_LT((detail::rgbToLab({0.5F, 0.5F, 0.5F}) - Vector3f(53.39F, 0, 0)).norm(), 0.01);
}

TEST(Color, YuvIsBt601) {
  EXPECT_LT((detail::rgbToYuv({1, 0, 0}) - Vector3f(0.299F, -0.14713F, 0.615F)).norm(), 1e-4);
  EXPECT_LT((detail::rgbToYuv({0, 1, 0}) - Vector3f(0.587F, -0.28886F, -0.51499F)).norm(), 1e-4);
  EXPECT_LT((detail::rgbToYuv({0, 0, 1}) - Vector3f(0.114F, 0.436F, -0.10001F)).norm(), 1e-4);
}

TEST(Color, HueGoesRoundTheHexagon) {
  const auto degree = static_cast<float>(kDegree);
  EXPECT_LT((detail::rgbToHsv({1, 1, 0}) - Vector3f(60 * degree, 1, 1)).norm(), 1e-5);
  EXPECT_LT((detail::rgbToHsv({0.25F, 0.5F, 0.5F}) - Vector3f(180 * degree, 0.5F, 0.5F)).norm(), 1e-5);
  EXPECT_LT((detail::rgbToHsv({1, 0, 0.5F}) - Vector3f(330 * degree, 1, 1)).norm(), 1e-5);
}

TEST(Color, HueWraps) {
  const Vector3f at_359 = detail::fromRgb({1, 0, 1.0F / 60}, ColorSpace::HSV),
                 at_1 = detail::fromRgb({1, 1.0F / 60, 0}, ColorSpace::HSV);
  EXPECT_NEAR((at_359 - at_1).norm(), 2 * std::sin(kDegree), 1e-5);
}

TEST(Color, NoColourStaysNoColour) {
  for (const ColorSpace space : {ColorSpace::HSV, ColorSpace::YUV, ColorSpace::Lab}) {
    EXPECT_TRUE(detail::fromRgb({NAN, 0, 0}, space).array().isNaN().all());
  }
}

/// Rows: a slow ramp with noise of σ 0.1, the same ramp with half of that noise and as much of its own, a constant, and
/// white noise.
struct Signals {
  detail::Table channels{4, 20000};
  detail::IndexPairs neighbors;

  Signals() {
    std::mt19937 random(1);
    std::normal_distribution<float> noise(0, 0.1F);
    for (std::uint32_t i = 0; i < channels.size(); ++i) {
      const float ramp = 1e-4F * static_cast<float>(i), shared = noise(random);
      channels.setVector(0, i, {ramp + shared, ramp + (shared + noise(random)) / 2, 7});
      channels[3][i] = noise(random);
      if (i > 0) neighbors.emplace_back(i - 1, i);
    }
  }
};

TEST(ChannelModel, EstimatesTheNoiseWithItsCrossTerms) {
  const Signals signals;
  const detail::ChannelModel model = detail::modelChannels(signals.channels, signals.neighbors, {{}, true, {}});
  EXPECT_EQ(model.useful, (std::vector{true, true, false, false}));
  const Eigen::Matrix2f whitener = model.whitener.topLeftCorner<2, 2>(),
                        noise = (whitener.transpose() * whitener).inverse();
  EXPECT_NEAR(noise(0, 0), 0.01, 5e-4);
  EXPECT_NEAR(noise(1, 1), 0.005, 3e-4);
  EXPECT_NEAR(noise(0, 1), 0.8 * 0.005, 3e-4);  // Shrunk by a fifth.
  EXPECT_TRUE(model.whitener.bottomRows(2).isZero(0));
}

TEST(ChannelModel, UsesAGivenCovarianceAsItIs) {
  const Signals signals;
  Eigen::Matrix4d given = Eigen::Matrix4d::Identity();
  given.topLeftCorner<2, 2>() << 4, 1, 1, 2;
  const detail::ChannelModel model = detail::modelChannels(signals.channels, signals.neighbors, {given, false, {}});
  const Eigen::Matrix2d whitener = model.whitener.topLeftCorner<2, 2>().cast<double>();
  EXPECT_TRUE((whitener.transpose() * whitener * given.topLeftCorner<2, 2>()).isIdentity(1e-5));
  EXPECT_EQ(model.useful, (std::vector{true, true, false, true}));
}

}  // namespace
}  // namespace mcreg::test
