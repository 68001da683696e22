#include <mcreg/methods/gsicp/cells.h>

#include "support/aligning.h"

namespace mcreg::test {
namespace {

TEST(Gsicp, BothPresetsAlignAStreet) {
  EXPECT_TRUE(isRight(align(streetPair(), optionsFor(Method::GSICP)), kDriveMotion, 0.02, 0.05));
  EXPECT_TRUE(isRight(align(streetPair(), optionsFor(Method::GSICP, Preset::Paper)), kDriveMotion, 0.1, 0.3));
}

TEST(Gsicp, TheResultHoldsAttitudeAndHeightWhetherGivenOrFound) {
  const Pose target = sim::pose(10, 0, 1.8, 0, 6, -4), source = sim::pose(11.5, 0.4, 1.5, 5, -5, 7);
  const Pair pair = lidarPair(sim::town(0), target, target.inverse() * source);
  Options options = optionsFor(Method::GSICP);
  EXPECT_TRUE(isRight(align(pair, options), pair.truth, 0.04, 0.2));
  options.source_attitude = Attitude{7 * kDegree, -5 * kDegree};
  options.target_attitude = Attitude{-4 * kDegree, 6 * kDegree};
  const Result result = align(pair, options);
  EXPECT_TRUE(isRight(result, pair.truth, 0.04, 0.05));
  EXPECT_TRUE(
      (target * Pose(result.transform) * source.inverse()).linear().col(2).isApprox(Eigen::Vector3d::UnitZ(), 1e-9));
}

TEST(Gsicp, NoGroundAndNoObstaclesAreNamed) {
  sim::Scene walls = sim::town(0);
  const sim::Scene field = {walls.front()};
  walls.erase(walls.begin());
  EXPECT_EQ(align(lidarPair(walls), optionsFor(Method::GSICP)).status, Status::NoGround);
  Pair open = lidarPair(field);
  open.source = extended(open.source, std::vector<Eigen::Vector3d>(5000, Eigen::Vector3d::Zero()));
  const Result result = align(open, optionsFor(Method::GSICP));
  EXPECT_EQ(result.status, Status::NoObstacles);
  EXPECT_FALSE(result.trusted || result.converged);
}

TEST(Gsicp, ALongWallLeavesOneDirectionWeak) {
  const Result result =
      align(lidarPair({sim::town(0).front(), sim::box({-900, 5, 0}, {900, 6, 3}, kBlank)}), optionsFor(Method::GSICP));
  EXPECT_EQ(result.status, Status::Degenerate);
  ASSERT_EQ(result.weak_directions.size(), 1U);
  EXPECT_GT(std::abs(result.weak_directions[0][3]), 0.99);
}

TEST(Gsicp, PlacesAScanInAMapWhoseOriginIsAtNoSensor) {
  for (const Pose& world : {sim::pose(12, -9, 2.5, 70), sim::pose(60, 20, -8, 200), sim::pose(900, 400, 30, 10)}) {
    const Result result =
        mcreg::align(streetPair().source, moved(streetPair().target, world), optionsFor(Method::GSICP),
                     (world * kDriveMotion * sim::pose(0.3, -0.3, 0, 2)).matrix());
    EXPECT_TRUE(isRight(result, world * kDriveMotion, 0.1, 0.3)) << world.translation().x();
  }
}

/// Of the last matches: how many join different classes, and how many heights lie outside the gate.
std::pair<int, int> countMismatches(const CellOptions& cells) {
  Options options = optionsFor(Method::GSICP, Preset::Default, 1);
  options.cells = cells;
  const auto prepare = [&](const ChannelCloud& cloud) {
    return detail::prepareScan(cloud, detail::measureExtent(cloud), 1, options);
  };
  const Scan source = prepare(streetPair().source), target = prepare(streetPair().target);
  std::pair<int, int> counts;
  const auto count = [&](const Surface& a, const Surface& b, const Pose& /*pose*/, detail::Matches& matches) {
    counts = {0, 0};
    for (std::size_t i = 0; i < a.size(); ++i) {
      const std::int32_t j = matches.indices[i];
      if (j == detail::kNoMatch) continue;
      counts.first += a.channels[detail::kAdjacent][i] != b.channels[detail::kAdjacent][j] ? 1 : 0;
      counts.second += std::abs(a.channels[detail::kHeight][i] - b.channels[detail::kHeight][j]) >
                               std::max(b.channels[detail::kHeightSigma][j], 0.2F)
                           ? 1
                           : 0;
    }
  };
  detail::algorithmOf(options).solve(
      {source, target, options, {DegreesOfFreedom::planar(), Eigen::Vector3d::Zero()}, {count, {}}}, Pose::Identity(),
      Start::CoarseToFine);
  return counts;
}

TEST(Gsicp, MatchesKeepToTheirClassAndHeightUnlessSwitchedOff) {
  EXPECT_EQ(countMismatches({5, true, true}), std::pair(0, 0));
  EXPECT_GT(countMismatches({5, false, true}).first, 0);
  EXPECT_GT(countMismatches({5, true, false}).second, 0);
}

}  // namespace
}  // namespace mcreg::test
