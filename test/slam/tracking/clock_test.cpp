// Stamps that do not say when the scans were taken.
#include "slam/tracking/clock.h"

#include "slam/sweeps.h"
#include "support/aligning.h"

namespace mcreg::test {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using Stamp = std::function<double(unsigned)>;

double evenStamp(unsigned k) { return 1000 + 0.1 * k; }

/// From the 12th on, `size` scans arrive at once, when the last of them has been taken.
Stamp bunchedStamps(unsigned size, double apart) {
  return [=](unsigned k) { return k < 12 ? evenStamp(k) : evenStamp(k / size * size + size - 1) + apart * (k % size); };
}

const std::vector<std::pair<std::string, Stamp>> kFaultyStamps = {
    {"in twos", bunchedStamps(2, 0.001)},
    {"in fours, with one stamp", bunchedStamps(4, 0)},
    {"one repeated", [](unsigned k) { return evenStamp(k == 15 ? 14 : k); }},
    {"one far ahead", [](unsigned k) { return evenStamp(k) + (k == 15 ? 500 : 0); }},
    {"one of zero", [](unsigned k) { return k == 15 ? 0 : evenStamp(k); }},
    {"one that is no number", [](unsigned k) { return k == 15 ? NAN : evenStamp(k); }},
    {"a step ahead", [](unsigned k) { return evenStamp(k) + (k >= 15 ? 3600 : 0); }},
    {"a step back", [](unsigned k) { return evenStamp(k) - (k >= 15 ? 37 : 0); }},
    {"a stall", [](unsigned k) { return k == 15 || k == 16 ? evenStamp(17) - 0.017 * (17 - k) : evenStamp(k); }}};

std::optional<double> cannotTell(double /*period*/, double /*stamped*/) { return std::nullopt; }

/// The intervals that a clock gives to 24 scans, whose own motion tells nothing.
std::vector<double> intervalsBy(const Stamp& stamp, const Stamp& received, detail::Notes& notes) {
  detail::Clock clock;
  std::vector<double> intervals;
  for (unsigned k = 0; k < 24; ++k) {
    notes.nextScan();
    const auto arrival = received ? std::optional(received(k)) : std::nullopt;
    intervals.push_back(clock.next(stamp(k), arrival, cannotTell, notes).seconds);
  }
  return intervals;
}

TEST(Period, IsNotMisledByBunchesOrGapsAndKeyframesHaveNone) {
  for (const auto& [name, stamp] : kFaultyStamps) {
    std::vector<double> intervals;
    for (unsigned k = 1; k < 32; ++k) intervals.push_back(stamp(k) - stamp(k - 1));
    const detail::Period period = detail::periodOf(intervals, 0.1);
    EXPECT_NEAR(period.seconds, 0.1, 0.002) << name;
    EXPECT_TRUE(period.steady) << name;
  }
  EXPECT_FALSE(detail::periodOf({0.4, 0.3, 0.5, 0.4, 0.6, 0.7, 1.0, 0.9, 1.3, 1.1, 0.8, 1.5}, 0.5).steady);
}

TEST(Clock, TheRecordersClockRepairsTheStampsAndEachFaultIsToldOnce) {
  for (const auto& [name, stamp] : kFaultyStamps) {
    detail::Notes notes;
    EXPECT_THAT(intervalsBy(stamp, evenStamp, notes), Each(DoubleNear(0.1, 0.004))) << name;
    EXPECT_THAT(notes.lines(), ElementsAre(HasSubstr("stamps"))) << name;
  }
}

TEST(Clock, GoodStampsStandAgainstARecorderThatStalls) {
  detail::Notes notes;
  EXPECT_THAT(intervalsBy(evenStamp, bunchedStamps(4, 0.001), notes), Each(DoubleNear(0.1, 1e-9)));
  EXPECT_TRUE(notes.lines().empty());
}

TEST(Clock, AGapThatNothingContradictsIsBelieved) {
  const Stamp with_gap = [](unsigned k) { return evenStamp(k < 15 ? k : k + 30); };
  for (const Stamp& received : {with_gap, Stamp()}) {
    detail::Notes notes;
    const std::vector<double> intervals = intervalsBy(with_gap, received, notes);
    EXPECT_NEAR(intervals[15], 3.1, 1e-9);
    EXPECT_NEAR(intervals[16], 0.1, 1e-9);
    EXPECT_TRUE(notes.lines().empty());
  }
}

TEST(Clock, TheScansOwnMotionRepairsTheStampsSoThatPosesAndVelocitiesAreRight) {
  const Sweeps run(
      hall(), kHandLidar, [](double time) { return sim::pose(5 * time - 6, 0, 0, 10 * std::sin(time)); }, 24);
  for (const auto& [name, stamp] : kFaultyStamps) {
    slam::Odometry odometry;
    for (unsigned k = 0; k < run.scans.size(); ++k) {
      slam::Frame frame = frameOf(run.scans[k].cloud, k);
      frame.time = stamp(k);
      frame.point_times = Column::of(run.scans[k].times.data());
      const slam::Estimate estimate = odometry.add(frame);
      EXPECT_TRUE(estimate.trusted) << name << ", scan " << k;
      EXPECT_TRUE(isNear(estimate.pose, run.truth(k), 0.05, 0.3)) << name << ", scan " << k;
      EXPECT_NEAR(k < 2 ? 5 : estimate.velocity.tail<3>().norm(), 5, 0.5) << name << ", scan " << k;
    }
    EXPECT_THAT(odometry.notes(), ElementsAre(HasSubstr("stamps"))) << name;
  }
}

TEST(Gaps, LostScansAreBridgedAtTheLastVelocity) {
  slam::Odometry odometry;
  for (const unsigned step : {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 16, 17}) {
    const slam::Estimate estimate = odometry.add(frameOf(scanAt(step, step), step));
    EXPECT_TRUE(estimate.trusted) << step;
    EXPECT_TRUE(isNear(estimate.pose, driven(step), 0.05, 0.1)) << step;
  }
  EXPECT_TRUE(odometry.notes().empty());
}

TEST(Gaps, AfterAnHoursPauseTheVelocityHasFadedAndThePoseIsDoubted) {
  slam::Odometry odometry;
  slam::Estimate before;
  for (unsigned step = 0; step < 12; ++step) before = odometry.add(frameOf(scanAt(0.5 * step, step), step));
  const ChannelCloud elsewhere = kLidar.scan(sim::town(0, 99), kStreetView, 1).cloud;
  const slam::Estimate after = odometry.add(frameOf(elsewhere, 36000));
  EXPECT_FALSE(after.trusted);
  EXPECT_THAT(after.message, HasSubstr("add an IMU"));
  // At 5 m/s, held for 2 s and then fading over 2 s.
  EXPECT_LT(distance(after.pose, Pose(before.pose)), 5 * (2 + 2) + 5);
  EXPECT_GT(after.step_covariance(3, 3), detail::square(10.0));
}

}  // namespace
}  // namespace mcreg::test
