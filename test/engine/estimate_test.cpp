// estimate() on both kinds of target, and on a made-up one.
#include <mcreg/methods/aligner.h>

#include "engine/map_target.h"
#include "engine/pairs.h"
#include "engine/proposers/proposers.h"
#include "support/evidence.h"

namespace mcreg::test {
namespace {

using detail::LazyScan;

LazyScan lazyScanOf(const ChannelCloud& cloud) {
  static const Options kOptions = [] {
    Options options;
    options.voxel = 0.3;
    return options;
  }();
  return {cloud, nullptr, detail::measureExtent(cloud), kOptions};
}

TEST(Estimate, ACloudAndAMapTrustTheSamePoseAndRefuteAnotherStreet) {
  LazyScan first = lazyScanOf(streetPair().target);
  const auto map = detail::algorithmOf({}).makeMap(0.4, /*planar=*/false, first.options());
  map->add(first.pyramid(0.4), Pose::Identity(), 0, detail::kMapLevels);
  const detail::CloudTarget as_cloud(*first.prepared());
  const ChannelCloud elsewhere = sim::Lidar().scan(sim::town(0, 99), kStreetView, 1).cloud;
  LazyScan scan = lazyScanOf(streetPair().source), other = lazyScanOf(elsewhere), empty = lazyScanOf({});
  LazyScan* present = nullptr;
  const auto violations = [&](const Pose& pose) {
    return detail::violationRatio(*present->prepared(), *first.prepared(), pose);
  };
  const detail::MapTarget as_map(*map, violations, 0);
  const detail::PosePrior prior{sim::pose(0.8, 0, 0), detail::isotropic(0.05, 0.5)};
  const detail::Proposers proposers = {detail::scatterOverPrior(8, detail::always),
                                       detail::checkFreeSpace(detail::always)};
  for (const detail::Target* target : std::initializer_list<const detail::Target*>{&as_cloud, &as_map}) {
    present = &scan;
    const detail::Estimate found = detail::estimate(scan, *target, prior, proposers);
    EXPECT_TRUE(isRight(found.result, kDriveMotion, 0.05, 0.1));
    EXPECT_GT(found.result.starts, 8);
    EXPECT_TRUE(found.extra_covariance.isZero(0));
    EXPECT_EQ(detail::estimate(empty, *target, prior, proposers).result.status, Status::TooFewPoints);
    present = &other;
    EXPECT_TRUE(detail::estimate(other, *target, prior, proposers).refuted);
  }
}

/// Every start is a solution. The evidence is the same everywhere, and free space is violated outside 2 < x < 8 voxels.
class MadeUpProblem final : public detail::Problem {
 public:
  MadeUpProblem(double along_x, bool confirmed) : along_x_(along_x), confirmed_(confirmed) { context_ = kUnitScene; }

  double voxel(std::size_t /*level*/) const override { return context_.voxel; }
  Solution solve(const Pose& start, Start /*how*/, const Freedom& /*freedom*/,
                 const detail::LocalPrior& /*prior*/) const override {
    return convergedAt(start);
  }
  Pose refineOnLevel(const Pose& start, std::size_t /*level*/) const override { return start; }
  double scoreOnLevel(const Pose& /*pose*/, std::size_t /*level*/) const override { return 1; }
  detail::Evidence evidence(const Pose& /*pose*/) const override { return perfectFit(along_x_); }
  double violations(const Pose& pose) const override {
    return std::max(0.0, std::abs(pose.translation().x() - 0.05) - 0.03);
  }
  bool confirms(const detail::Hypothesis& /*hypothesis*/) const override { return confirmed_; }
  Matrix6d covariance(const detail::Hypothesis& /*hypothesis*/, const detail::Steps& /*firm*/) const override {
    return Matrix6d::Zero();
  }
  Matrix6d lockedCovariance(const Pose& /*pose*/) const override { return Matrix6d::Zero(); }

 private:
  double along_x_;
  bool confirmed_;
};

TEST(Estimate, APoseFromTheOutlinesNeedsItsSecondOpinionToo) {
  for (const bool confirmed : {true, false}) {
    const MadeUpProblem problem(0.007, confirmed);
    const detail::LocalPrior prior(problem.context(), {});
    detail::HypothesisSet set(problem, prior);
    detail::matchOutlines(set);
    ASSERT_EQ(set.all().size(), 2U);
    EXPECT_NEAR(set.all()[1].pose().translation().x(), 0.05, 0.01);
    EXPECT_EQ(set.all()[1].verdict.status, confirmed ? Status::Ok : Status::SurfacesDisagree);
  }
}

TEST(Estimate, ACandidateWithNoChanceIsRememberedWithTheSearchsSupport) {
  const MadeUpProblem problem(0.1, true);
  const detail::LocalPrior prior(problem.context(), {});
  detail::HypothesisSet set(problem, prior);
  set.addSearch([](const Pose& pose) { return detail::SearchSupport{pose.translation().x(), 0}; });
  set.addCandidates({{sim::pose(0.25, 0, 0), 0}});
  EXPECT_EQ(set.all().size(), 1U);
  const std::vector<detail::Candidate> seen = set.posesSeen();
  ASSERT_EQ(seen.size(), 2U);
  EXPECT_DOUBLE_EQ(seen[1].score, 0.25);
}

TEST(Estimate, ADegenerateAndAmbiguousPoseHasBothUncertainties) {
  struct Ridges final : detail::Target {
    detail::Verdict checkInput(LazyScan& /*scan*/) const override { return {}; }
    std::unique_ptr<detail::Problem> problemFor(LazyScan& /*scan*/) const override {
      return std::make_unique<MadeUpProblem>(0, true);
    }
  };
  const auto next_ridge = [](detail::HypothesisSet& set) { set.addStart(sim::pose(0, 0.2, 0), Start::NarrowGate); };
  LazyScan scan = lazyScanOf({});
  const detail::Estimate found =
      detail::estimate(scan, Ridges(), {Pose::Identity(), Matrix6d::Identity()}, {next_ridge});
  EXPECT_EQ(found.result.status, Status::Ambiguous);
  EXPECT_GE(found.fit_covariance(3, 3), 1);
  EXPECT_GE(found.extra_covariance(4, 4) - found.extra_covariance(5, 5), 0.99 * 0.1 * 0.1);
}

TEST(Estimate, CcndtsFallbackOnTheShapesShowsNoMatchesToRejectors) {
  const ChannelCloud other_room = sim::DepthCamera().scan(sim::room(11), sim::camera(kDeskView), 1).cloud;
  std::size_t calls = 0, shown = 0;
  const auto review = [&](const Eigen::Matrix4d& /*pose*/, std::vector<detail::Match>& matches) {
    ++calls;
    shown += matches.size();
  };
  detail::Aligner().align(other_room, roomPair().target, optionsFor(Method::CCNDT), std::nullopt, {review});
  EXPECT_GT(calls, 0U);
  EXPECT_EQ(shown, 0U);
}

}  // namespace
}  // namespace mcreg::test
