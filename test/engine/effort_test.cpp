// The work that is left out must not change an answer.
#include <mcreg/methods/aligner.h>
#include <mcreg/methods/mcgicp/mcgicp.h>
#include <mcreg/methods/quick_gicp.h>

#include <atomic>

#include "engine/lazy_scan.h"
#include "support/aligning.h"
#include "support/evidence.h"

namespace mcreg::test {
namespace {

/// An epsilon of the user's turns the trial off, so this ends on all points.
Options onAllPoints(Options options) {
  options.translation_epsilon = 1e-4;
  return options;
}

TEST(Effort, APoseFromASampleLiesWithinTheUncertaintyOfThatFromAllPoints) {
  for (const Pair& pair : {roomPair(), lidarPair(sim::town(0), kStreetView, kDriveMotion, 1, {64, 2000})}) {
    Options fine;
    fine.voxel = detail::measureExtent(pair.source).radius / 80;  // So that the sample is a small part.
    const Result sampled = align(pair, fine);
    const Result whole = align(pair, onAllPoints(fine));
    ASSERT_TRUE(sampled.trusted && whole.trusted);
    const Vector6d gap = detail::stepBetween(Pose(sampled.transform), Pose(whole.transform));
    EXPECT_LT(gap.dot(whole.covariance.ldlt().solve(gap)), 12.6);  // χ² of six degrees of freedom, at 95%.
  }
}

TEST(Effort, OnlyAFirmOrAHopelessTrialEndsOnItsSample) {
  const Options options;
  const ChannelCloud& cloud = roomPair().target;
  const Scan scan = detail::prepareScan(cloud, detail::measureExtent(cloud), 0.015, options, std::nullopt);
  for (const detail::Outlook outlook : {detail::Outlook::Open, detail::Outlook::Firm, detail::Outlook::Hopeless}) {
    ScanPair pair{scan, scan, options, {}, {}};
    pair.hooks.assess = [outlook](const Pose& /*pose*/) { return outlook; };
    const Solution solution = detail::solveByShape(pair, sim::pose(0.03, 0, 0, 1), Start::CoarseToFine);
    EXPECT_LT(solution.summary.pose.translation().norm(), 1e-3);
    EXPECT_EQ(solution.summary.matches == scan.levels[0].size(), outlook == detail::Outlook::Open);
  }
}

/// GICP, which counts the solutions that end on a sample.
class SampleCountingGicp : public IcpAlgorithm<detail::GicpCost> {
 public:
  explicit SampleCountingGicp(Preset preset) : IcpAlgorithm(detail::gicp(preset)) {}

  Solution solve(const ScanPair& pair, const Pose& start, Start how) const override {
    Solution solution = IcpAlgorithm::solve(pair, start, how);
    if (solution.sample) ++count_;
    return solution;
  }
  int count() const { return count_; }

 private:
  mutable std::atomic<int> count_{0};
};

TEST(Effort, ThePublishedMethodNeverEndsOnASample) {
  const auto solutions_on_a_sample = [](Preset preset) {
    const auto algorithm = std::make_shared<SampleCountingGicp>(preset);
    Options options;
    options.algorithm = algorithm;
    options.voxel = detail::measureExtent(roomPair().source).radius / 80;  // So that the sample is a small part.
    EXPECT_TRUE(align(roomPair(), options).trusted);
    return algorithm->count();
  };
  EXPECT_GT(solutions_on_a_sample(Preset::Default), 0);
  EXPECT_EQ(solutions_on_a_sample(Preset::Paper), 0);
}

TEST(Effort, APoseThatLeavesMostNearPointsOffTheSurfaceIsHopeless) {
  const detail::Steps all = Matrix6d::Identity();
  detail::Evidence evidence = perfectFit(0.1);
  EXPECT_FALSE(detail::isHopeless(evidence, all));
  evidence.all = evidence.diffuse = {0.9, 0.5};
  EXPECT_TRUE(detail::isHopeless(evidence, all));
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
