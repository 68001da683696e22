// The loop closer and the place index, without the rest of SLAM.
#include "slam/places/loop_closer.h"

#include "slam/runs.h"
#include "slam/tracking/tracker.h"

namespace mcreg::test {
namespace {

/// A drive around one block, with a keyframe at each fourth scan. The graph's steps are the true ones times `error`.
class DriveAroundABlock {
 public:
  explicit DriveAroundABlock(const Pose& error, int neighbors = 3) : closer_(graph_, scan_, neighbors) {
    for (unsigned step = 0; step <= 124; ++step) {
      const ChannelCloud cloud = scanAt(1.5 * step, step);
      scan_ = tracker_.takeScan(tracker_.add(frameOf(cloud, step)));
      if (step % 4 != 0) continue;
      const std::size_t vertex = graph_.size();
      const Pose motion = truth(vertex - 1).inverse() * truth(vertex) * error;
      graph_.addVertex(static_cast<int>(step), *tracker_.view(),
                       vertex > 0 ? graph_.pose(vertex - 1) * motion : Pose::Identity(), 1.5 * step);
      if (vertex > 0) graph_.addEdge(vertex - 1, vertex, {motion, detail::isotropic(1e-3, 1e-2)}, false);
      if (closer_.close()) graph_.optimize();
      closures_after_.push_back(graph_.graph().edges.size() - vertex);
    }
  }

  static Pose truth(std::size_t vertex) { return driven(6 * static_cast<double>(vertex % 1000)); }

  detail::Tracker tracker_{{}};
  detail::TrackedScan scan_;
  detail::KeyframeGraph graph_{/*planar=*/false};
  detail::LoopCloser closer_;
  std::vector<std::size_t> closures_after_;  ///< Each keyframe.
};

TEST(LoopCloser, MeasuresTrueClosuresAndLetsThoseThatBendTheGraphWait) {
  const DriveAroundABlock exact(Pose::Identity()), drifting(sim::pose(0, 0, 0.08));
  for (const DriveAroundABlock* drive : {&exact, &drifting}) {
    EXPECT_EQ(drive->closures_after_.at(18), 0U);  // On the far side of the block.
    EXPECT_GE(drive->closures_after_.back(), 3U);
    for (const auto& edge : drive->graph_.graph().edges) {
      const Pose wanted = DriveAroundABlock::truth(edge.from).inverse() * DriveAroundABlock::truth(edge.to);
      EXPECT_TRUE(edge.to == edge.from + 1 || isNear(edge.measurement, wanted, 0.1, 0.3))
          << edge.from << ' ' << edge.to;
    }
  }
  const auto firstAdmitted = [](const DriveAroundABlock& drive) {
    return *std::upper_bound(drive.closures_after_.begin(), drive.closures_after_.end(), 0U);
  };
  EXPECT_EQ(firstAdmitted(exact), 1U);
  EXPECT_GE(firstAdmitted(drifting), 2U);
  EXPECT_TRUE(
      isNear(drifting.graph_.pose(26).matrix(), DriveAroundABlock::truth(26), 0.2, 0.5));  // It was 2 m too high.
}

TEST(LoopCloser, ClosesNothingIfToldSoAndRefusesAScanOfAnotherTown) {
  const DriveAroundABlock drive(Pose::Identity(), 0);
  EXPECT_EQ(drive.closures_after_.back(), 0U);
  for (const unsigned town : {1, 99}) {
    const ChannelCloud cloud = kLidar.scan(sim::town(1, town), sim::aroundBlocks(1, 13), 500).cloud;
    detail::LazyScan scan(cloud, nullptr, detail::measureExtent(cloud), drive.tracker_.options());
    const auto measured = drive.closer_.measure(scan, 2, 10, Pose::Identity(), 2);
    ASSERT_EQ(measured.has_value(), town == 1);
    EXPECT_TRUE(!measured || isNear(measured->pose.matrix(), driven(12).inverse() * driven(13), 0.05, 0.2));
  }
}

TEST(PlaceIndex, RanksThePlaceFirstThatIsSeenAgainFromAnotherDirection) {
  const auto placeIn = [](unsigned town, const Pose& offset, unsigned seed) {
    const ChannelCloud cloud =
        sim::Lidar{64, 720, -25, 15, 360, 35}.scan(sim::town(0, town), kStreetView * offset, seed).cloud;
    return detail::prepareScan(cloud, detail::measureExtent(cloud), 0.6, {});
  };
  detail::PlaceIndex index;
  for (unsigned town = 0; town < 12; ++town)
    EXPECT_EQ(index.add(placeIn(town + 1, Pose::Identity(), town)).size(), std::max(town, 3U) - 3);
  for (const unsigned town : {2, 7}) {
    const std::vector<double> scores = index.add(placeIn(town + 1, sim::pose(0.5, 0.3, 0, 130), 100 + town));
    EXPECT_EQ(std::max_element(scores.begin(), scores.end()) - scores.begin(), town);
  }
}

}  // namespace
}  // namespace mcreg::test
