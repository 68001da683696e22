// The wide search, masks and priors.
#include "support/aligning.h"

namespace mcreg::test {
namespace {

TEST(WideMotion, TheSearchFindsWhatTheFirstAnswerMissesAndEasyPairsSkipIt) {
  EXPECT_EQ(align(roomPair()).starts, 1);
  Options unsearched, near;
  near.reach = Reach::Near;
  unsearched.search_budget = 0;
  for (const Pair& pair : {wallPair(sim::mosaic(0.15, 1), sim::pose(0, -0.8, 0.3, 0, 0, 15)),
                           cameraPair(sim::room(), kDeskView, sim::pose(0, -0.4, 0, -25, 5, 10))}) {
    const Result first = align(pair, unsearched), searched = align(pair, near);
    EXPECT_FALSE(first.trusted);
    EXPECT_EQ(first.starts, 1);
    EXPECT_TRUE(isRight(searched, pair.truth, 0.01, 0.3));
    EXPECT_GE(searched.starts, 129);
  }
}

TEST(Masks, LockedPartsStayAtTheGuess) {
  const auto run = [](const DegreesOfFreedom& freedom, const Pose& motion, const Pose& guess) {
    Options options;
    options.freedom = freedom;
    const Pair pair = lidarPair(sim::town(0), kStreetView, motion);
    const Result result = mcreg::align(pair.source, pair.target, options, guess.matrix());
    EXPECT_TRUE(isRight(result, motion, 0.02, 0.05));
    return Pose(result.transform);
  };
  const Pose planar = run(DegreesOfFreedom::planar(), sim::pose(1, 0.3, 0.1, 4), sim::pose(0, 0, 0.1));
  EXPECT_NEAR(planar.translation().z(), 0.1, 1e-12);
  EXPECT_NEAR(planar.linear()(2, 2), 1, 1e-14);
  EXPECT_TRUE(run(DegreesOfFreedom::translationOnly(), sim::pose(1, 0.3, 0.1, 4), sim::pose(0, 0, 0, 4))
                  .linear()
                  .isApprox(sim::pose(0, 0, 0, 4).linear(), 1e-12));
  EXPECT_LT((run(DegreesOfFreedom::yawOnly(), sim::pose(1, 0, 0, 6), sim::pose(1, 0, 0)).translation() -
             Eigen::Vector3d(1, 0, 0))
                .norm(),
            1e-12);
}

TEST(Prior, FillsTheWeakDirectionsAndYieldsElsewhere) {
  const Pair wall = wallPair(kBlank);
  Options options;
  options.prior =
      Prior{(sim::pose(0, 0, 0.02) * wall.truth).matrix(), 1e-3 * Matrix6d::Identity()};  // Wrong towards the wall.
  const Result result = mcreg::align(wall.source, wall.target, options, Eigen::Matrix4d::Identity());
  EXPECT_TRUE(isNear(result.transform, wall.truth, 0.003, 0.1));
  EXPECT_NEAR(result.covariance(3, 3), 1e-3, 5e-5);
  EXPECT_LT(result.covariance(5, 5), 1e-5);
}

TEST(Prior, OneThatTheCloudsContradictIsReported) {
  Options options;
  options.prior = Prior{Eigen::Matrix4d::Identity(), 1e-6 * Matrix6d::Identity()};
  EXPECT_EQ(align(roomPair(), options).status, Status::PriorConflict);
  options.prior->covariance *= 1e4;
  EXPECT_TRUE(isRight(align(roomPair(), options), roomPair().truth, 0.004, 0.1));
}

}  // namespace
}  // namespace mcreg::test
