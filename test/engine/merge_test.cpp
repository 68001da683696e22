#include <mcreg/methods/merge.h>

#include "engine/merge/cycles.h"
#include "support/aligning.h"

namespace mcreg::test {
namespace {

using detail::Link;

/// Scans around a block, out of order.
struct Site {
  Site(unsigned count, double spacing, double most_tilt) {
    std::mt19937 random(1);
    const sim::Scene town = sim::town(1);
    for (unsigned k = 0; k < count; ++k) {
      const Pose stand = sim::aroundBlocks(1, spacing * (k * 7 % count));
      const Pose turn = sim::pose(0, 0, 0, 97.0 * k) * randomPose(random, 0, most_tilt);
      clouds.push_back(moved(sim::Lidar{24, 500}.scan(town, stand, k).cloud, turn));
      poses.emplace_back(stand * turn.inverse());
    }
  }

  std::vector<CloudView> views() const { return {clouds.begin(), clouds.end()}; }
  Pose truth(std::size_t scan) const { return poses[0].inverse() * poses[scan]; }

  std::vector<ChannelCloud> clouds;
  std::vector<Pose> poses;
};

TEST(Merge, PlacesScansInAnyOrderAndPoseWithoutTryingAllPairs) {
  const Site site(16, 3, 180);
  std::vector<std::size_t> done;
  const MergeResult merged = merge(site.views(), optionsFor(Method::GICP), [&](std::size_t count, std::size_t planned) {
    EXPECT_LE(count, planned);
    done.push_back(count);
  });
  for (std::size_t k = 0; k < 16; ++k) {
    EXPECT_TRUE(merged.scans.at(k).trusted) << k << merged.scans[k].message;
    EXPECT_TRUE(isNear(merged.scans[k].pose, site.truth(k), 0.1, 0.2)) << k;
  }
  EXPECT_EQ(merged.scans[0].pose, Eigen::Matrix4d::Identity());
  EXPECT_LE(merged.registrations, 5 * 16U);
  EXPECT_TRUE(std::is_sorted(done.begin(), done.end()));
  EXPECT_EQ(done.back(), merged.registrations);
  for (const MergeResult::Edge& edge : merged.edges)
    EXPECT_TRUE(isNear(edge.transform, site.poses[edge.target].inverse() * site.poses[edge.source], 0.2, 0.5));
  double lowest = 0;  // The ground is z = 0.
  for (std::size_t i = 0; i < merged.map.size(); ++i)
    lowest = std::min(lowest, (site.poses[0] * merged.map.position(i)).z());
  EXPECT_GT(lowest, -0.15);
  EXPECT_GT(merged.map.size(), 2 * site.clouds[0].size());
}

TEST(Merge, LeavesOutAStrangerAndAnEmptyCloudEvenIfTheyComeFirst) {
  const Site site(3, 4, 0);
  const ChannelCloud stranger = sim::Lidar{24, 500}.scan(sim::town(0, 5), kStreetView, 1).cloud;
  const MergeResult merged = merge({CloudView(), stranger, site.clouds[0], site.clouds[1], site.clouds[2]});
  EXPECT_EQ(merged.scans.at(0).status, Status::TooFewPoints);
  EXPECT_FALSE(merged.scans[1].trusted);
  EXPECT_EQ(merged.scans[1].pose, Eigen::Matrix4d::Identity());
  for (std::size_t k = 0; k < 3; ++k) EXPECT_TRUE(isNear(merged.scans[2 + k].pose, site.truth(k), 0.05, 0.1));
  EXPECT_EQ(merged.map.size(), merge(site.views()).map.size());
  EXPECT_THAT(merged.map.channelNames(), testing::ElementsAre("intensity"));
}

TEST(Merge, HonoursAMaskAndGivesTheSameBitsForAnyNumberOfThreads) {
  const Site site(4, 4, 0);
  Options options;
  options.freedom = DegreesOfFreedom::planar();
  options.threads = 1;
  const MergeResult one = merge(site.views(), options);
  options.threads = 3;
  const MergeResult three = merge(site.views(), options), cells = merge(site.views(), optionsFor(Method::GSICP));
  for (std::size_t k = 0; k < 4; ++k) {
    EXPECT_TRUE(isNear(one.scans[k].pose, site.truth(k), 0.05, 0.1));
    EXPECT_TRUE(isNear(cells.scans[k].pose, site.truth(k), 0.1, 0.3));
    EXPECT_NEAR(one.scans[k].pose(2, 3), 0, 1e-9);
    EXPECT_EQ(one.scans[k].pose, three.scans[k].pose);
  }
}

TEST(Merge, TakesNoneOrOneAndRefusesAPrior) {
  EXPECT_TRUE(merge({}).scans.empty());
  EXPECT_TRUE(merge({roomPair().source}).scans.at(0).trusted);
  EXPECT_FALSE(merge({CloudView()}).scans.at(0).trusted);
  Options options;
  options.prior.emplace();
  EXPECT_THROW(merge({roomPair().source}, options), std::invalid_argument);
}

/// Scan k truly stands at x = k.
Link linkOf(std::size_t source, std::size_t target, double weight, double wrong_yaw = 0) {
  Link link{source, target, sim::pose(static_cast<double>(source) - static_cast<double>(target), 0, 0, wrong_yaw), {}};
  link.result.overlap = weight;
  link.result.surface_agreement = 1;
  return link;
}

TEST(Cycles, OutvoteAWrongLinkEvenIfItIsTheStrongest) {
  std::vector<Link> links = {linkOf(0, 1, 0.9, 180), linkOf(0, 2, 0.6), linkOf(0, 3, 0.6), linkOf(0, 4, 0.6),
                             linkOf(1, 2, 0.6),      linkOf(3, 1, 0.6), linkOf(1, 4, 0.6), linkOf(4, 5, 0.1)};
  const std::vector<Link> dropped = detail::dropContradicted(6, links, 1, 0.05);
  ASSERT_EQ(dropped.size(), 1U);
  EXPECT_EQ(dropped[0].weight(), 0.9);
  const detail::Forest forest = detail::strongestForest(6, links, 1, 0.05);
  for (int k = 0; k < 6; ++k) EXPECT_TRUE(isNear(forest.poses()[k].matrix(), sim::pose(k, 0, 0), 1e-9, 1e-6));
}

TEST(Cycles, DropAllOfALoneTriangleThatDoesNotCloseUnlessOneSideIsWeak) {
  std::vector<Link> even = {linkOf(0, 1, 0.6, 90), linkOf(1, 2, 0.55), linkOf(2, 0, 0.5)};
  EXPECT_EQ(detail::dropContradicted(3, even, 1, 0.05).size(), 3U);
  std::vector<Link> uneven = {linkOf(0, 1, 0.1, 90), linkOf(1, 2, 0.55), linkOf(2, 0, 0.5)};
  EXPECT_EQ(detail::dropContradicted(3, uneven, 1, 0.05).at(0).weight(), 0.1);
  EXPECT_EQ(uneven.size(), 2U);
}

TEST(Merge, OneByOneItHoldsOneScanAtATimeAndGivesTheSameBits) {
  const Site site(6, 3, 10);
  const MergeResult together = merge(site.views(), optionsFor(Method::GICP));
  std::weak_ptr<const void> last;
  const auto read = [&](std::size_t k) {
    EXPECT_TRUE(last.expired());
    const auto copy = std::make_shared<ChannelCloud>(site.clouds[k]);
    last = copy;
    return MergeResult::Input{*copy, copy};
  };
  const MergeResult apart = mergeOneByOne(6, read, optionsFor(Method::GICP));
  for (std::size_t k = 0; k < 6; ++k) EXPECT_EQ(apart.scans.at(k).pose, together.scans[k].pose);
  EXPECT_EQ(apart.map.size(), together.map.size());
}

TEST(Merge, ReportsEachCycleAndResidualAndAScanOnASingleLink) {
  const Site site(5, 3, 10);
  const MergeResult merged = merge(site.views(), optionsFor(Method::GICP));
  ASSERT_EQ(merged.cycles.size(), merged.edges.size() - 4);
  ASSERT_FALSE(merged.cycles.empty());
  for (const MergeResult::Cycle& cycle : merged.cycles) {
    Pose around = Pose::Identity();
    for (std::size_t k = 0; k < cycle.scans.size(); ++k) {
      const std::size_t from = cycle.scans[k], to = cycle.scans[(k + 1) % cycle.scans.size()];
      for (const MergeResult::Edge& edge : merged.edges) {
        if (edge.source == from && edge.target == to) around = Pose(edge.transform) * around;
        if (edge.source == to && edge.target == from) around = Pose(edge.transform).inverse() * around;
      }
    }
    EXPECT_NEAR(cycle.angle / kDegree, degrees(around.matrix(), Pose::Identity()), 1e-6);
    EXPECT_NEAR(cycle.misclosure, around.translation().norm(), 10 * cycle.angle);
  }
  for (const MergeResult::Edge& edge : merged.edges) EXPECT_TRUE(edge.residual > 0 && edge.residual < 0.1);
  for (const MergeResult::Placement& scan : merged.scans) EXPECT_FALSE(scan.hangs_on_one_link);
  const MergeResult two = merge({site.clouds[0], site.clouds[1]}, optionsFor(Method::GICP));
  EXPECT_TRUE(two.scans.at(1).hangs_on_one_link && !two.scans[0].hangs_on_one_link);
}

}  // namespace
}  // namespace mcreg::test
