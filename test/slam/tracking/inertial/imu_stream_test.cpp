#include "slam/tracking/inertial/imu_stream.h"

#include <gtest/gtest.h>

namespace mcreg::test {
namespace {

/// A gyroscope that reads sin(t) about x, a hundred times a second.
slam::ImuSample sineAt(int k, double clock = 0, double ticks = 1) {
  return {(clock + 0.01 * k) * ticks, {std::sin(0.01 * k), 0, 0}, {0, 0, 9.8}};
}

TEST(ImuStream, IntegratesBothWaysWhateverOrderTheSamplesCameIn) {
  detail::ImuStream stream;
  for (int k = 0; k < 200; ++k) stream.add(sineAt(k ^ 1));
  stream.add(sineAt(50));
  double back = 0;
  stream.forEachPiece(1.503, 0.207, [&](double seconds, const detail::ImuReading& mean) { back += seconds * mean[0]; });
  EXPECT_NEAR(back, std::cos(1.503) - std::cos(0.207), 1e-4);
  EXPECT_NEAR(stream.mean(0.207, 1.503)[0] * 1.296, -back, 1e-12);
}

TEST(ImuStream, KnowsItsGapsAndReadsUnixNanoseconds) {
  constexpr double kClock = 1.7e9;
  detail::ImuStream stream;
  for (int k = 0; k < 200; ++k) {
    if ((k < 50 || k > 55) && (k < 100 || k > 130)) stream.add(sineAt(k, kClock, 1e9));
  }
  EXPECT_TRUE(stream.covers(kClock + 0.4, kClock + 0.6));
  EXPECT_GT(stream.missed(kClock + 0.4, kClock + 0.6)[0], 0);
  EXPECT_EQ(stream.missed(kClock + 0.2, kClock + 0.4)[0], 0);
  EXPECT_FALSE(stream.covers(kClock + 1.1, kClock + 1.2));
  EXPECT_FALSE(stream.covers(kClock + 2, kClock + 2.1));
  stream.forgetBefore(kClock + 1.5);
  EXPECT_FALSE(stream.covers(kClock + 0.4, kClock + 0.6));
}

TEST(ImuStream, DropsAGarbledValueAndKeepsAStep) {
  detail::ImuStream stream;
  for (int k = 0; k < 100; ++k) {
    slam::ImuSample sample = sineAt(k);
    sample.angular_rate.x() += (k == 40 ? 30 : 0) + (k >= 70 ? 2 : 0);
    stream.add(sample);
  }
  EXPECT_NEAR(stream.at(0.4)[0], std::sin(0.4), 1e-4);
  EXPECT_NEAR(stream.at(0.7)[0], std::sin(0.7) + 2, 1e-12);
}

}  // namespace
}  // namespace mcreg::test
