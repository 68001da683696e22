#include <gmock/gmock.h>
#include <mcreg/methods/calibration.h>

#include "support/aligning.h"

namespace mcreg::test {
namespace {

const Pose kSecondLidar = sim::pose(0.6, -0.9, -0.3, -115, 12, 5);

class Rig {
 public:
  void see(const sim::Scene& scene, const Pose& place, const Pose& mount = kSecondLidar) {
    const sim::Lidar lidar{32, 540, -30, 15, 360, 25};
    pairs_.push_back(lidarPair(scene, place, mount, static_cast<unsigned>(pairs_.size()), lidar));
  }

  /// The ground and a long wall, which the rig passes at some angle.
  void seeWall(double yaw, double distance) {
    const sim::Texture grey = sim::plain(0.5F, 0.5F, 0.5F);
    see({sim::plane({0, 0, 1}, 0, grey), sim::plane({0, 1, 0}, distance, grey)}, sim::pose(0, 0, 1.8, yaw));
  }

  Calibration calibration() const {
    std::vector<std::pair<CloudView, CloudView>> scenes;
    for (const Pair& pair : pairs_) scenes.emplace_back(pair.source, pair.target);
    return calibrate(scenes, optionsFor(Method::GICP));
  }

 private:
  std::vector<Pair> pairs_;
};

TEST(Calibration, AWayThatOneSceneLeavesFreeComesFromTheOthers) {
  Rig rig;
  rig.seeWall(0, 4);
  const Calibration one = rig.calibration();
  EXPECT_EQ(one.status, Status::Degenerate);
  EXPECT_THAT(one.message, testing::ContainsRegex("a surface that faces along \\(-?1\\.00, 0\\.00, 0\\.00\\)"));
  rig.seeWall(70, 5);
  rig.seeWall(-140, 3);
  const Calibration three = rig.calibration();
  EXPECT_TRUE(three.trusted) << three.message;
  EXPECT_TRUE(isNear(three.transform, kSecondLidar, 0.02, 0.1));
  for (const Calibration::Scene& scene : three.scenes) EXPECT_EQ(scene.status, Status::Degenerate) << scene.message;
}

TEST(Calibration, ASceneAfterABumpIsLeftOutAndTheCovarianceCoversTheError) {
  Rig rig;
  for (int k = 0; k < 4; ++k)
    rig.see(sim::town(1), sim::aroundBlocks(1, 35 * k), k == 0 ? kSecondLidar * sim::pose(0, 0, 0, 4) : kSecondLidar);
  const Calibration result = rig.calibration();
  EXPECT_TRUE(result.trusted) << result.message;
  EXPECT_TRUE(isNear(result.transform, kSecondLidar, 0.02, 0.1));
  EXPECT_FALSE(result.scenes.at(0).used);
  EXPECT_EQ(result.scenes[0].status, Status::PriorConflict) << result.scenes[0].message;
  const Vector6d error = detail::stepBetween(Pose(result.transform), kSecondLidar);
  EXPECT_TRUE((error.array().abs() < 4 * result.covariance.diagonal().array().sqrt()).all()) << error;
  EXPECT_LT(result.covariance.diagonal().maxCoeff(), 0.02 * 0.02);
}

TEST(Calibration, TwoScenesThatDisagreeAreNotTrustedAndRepeatsAddNothing) {
  Rig still;
  still.see(sim::town(1), kStreetView);
  const double variance = still.calibration().covariance.trace();
  for (int k = 0; k < 3; ++k) still.see(sim::town(1), kStreetView);
  EXPECT_GT(still.calibration().covariance.trace(), variance / 2);
  still.see(sim::town(1), sim::aroundBlocks(1, 60), kSecondLidar * sim::pose(0, 0, 0, 4));
  EXPECT_EQ(still.calibration().status, Status::Ambiguous);
  EXPECT_THROW(calibrate({}), std::invalid_argument);
  EXPECT_EQ(calibrate({{CloudView(), CloudView()}}).status, Status::TooFewPoints);
}

}  // namespace
}  // namespace mcreg::test
