// The work that is left out must not change an answer.
#include <mcreg/methods/aligner.h>

#include "support/aligning.h"

namespace mcreg::test {
namespace {

/// An epsilon of the user's turns the trial off, so this ends on all points.
Options onAllPoints() {
  Options options;
  options.translation_epsilon = 1e-4;
  return options;
}

TEST(Effort, APoseFromASampleLiesWithinTheUncertaintyOfThatFromAllPoints) {
  for (const Pair& pair : {roomPair(), lidarPair(sim::town(0), kStreetView, kDriveMotion, 1, {64, 2000})}) {
    const Result sampled = align(pair);
    const Result whole = align(pair, onAllPoints());
    ASSERT_TRUE(sampled.trusted && whole.trusted);
    const Vector6d gap = detail::stepBetween(Pose(sampled.transform), Pose(whole.transform));
    EXPECT_LT(gap.dot(whole.covariance.ldlt().solve(gap)), 12.6);  // χ² of six degrees of freedom, at 95%.
  }
}

TEST(Effort, AHopelessPoseIsNotRefinedOnAllPoints) {
  const Pair unrelated{roomPair().source, moved(streetPair().target, Eigen::Affine3d(Eigen::Scaling(0.1))), {}};
  Options options;
  options.search_budget = 0;
  options.max_iterations = 1000;
  const Result sampled = align(unrelated, options);
  options.translation_epsilon = 1e-9;
  const Result whole = align(unrelated, options);
  EXPECT_FALSE(sampled.trusted || whole.trusted);
  EXPECT_LT(sampled.iterations, whole.iterations);
}

TEST(Effort, AQuickSearchFindsAnEasyPairAndGivesUpSoonerOnAnUnrelatedOne) {
  const auto run = [](const ChannelCloud& source, const ChannelCloud& target, detail::Effort effort) {
    return detail::Aligner(effort).align(source, target, {}, std::nullopt);
  };
  const Pose tumble = sim::pose(0, 0, 0, 140, -55, 100);
  const Result found = run(moved(roomPair().source, tumble), roomPair().target, detail::Effort::Quick);
  EXPECT_TRUE(isRight(found, roomPair().truth * tumble.inverse(), 0.02, 0.5));

  const ChannelCloud street = moved(streetPair().target, Eigen::Affine3d(Eigen::Scaling(0.1)));
  const Result quick = run(roomPair().source, street, detail::Effort::Quick);
  const Result thorough = run(roomPair().source, street, detail::Effort::Thorough);
  EXPECT_FALSE(quick.trusted || thorough.trusted);
  EXPECT_LT(quick.starts, thorough.starts);
}

}  // namespace
}  // namespace mcreg::test
