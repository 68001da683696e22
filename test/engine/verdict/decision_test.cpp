// The rule of trust, on made-up evidence.
#include "support/evidence.h"

namespace mcreg::test {
namespace {

using detail::Decision;
using detail::Evidence;

detail::Verdict verdictOn(const Evidence& evidence) {
  return detail::judge(evidence, Freedom().basis(Pose::Identity()));
}

Decision decideAmong(const std::vector<std::pair<Pose, Evidence>>& fits, const detail::PosePrior& prior = {},
                     const detail::Context& context = kUnitScene) {
  std::vector<detail::Hypothesis> hypotheses(fits.size());
  for (std::size_t k = 0; k < fits.size(); ++k) {
    hypotheses[k].solution = convergedAt(fits[k].first);
    hypotheses[k].evidence = fits[k].second;
    detail::judge(context, hypotheses[k]);
  }
  return detail::decide(context, {context, prior}, std::move(hypotheses));
}

Evidence withMisses(double share) {
  Evidence evidence = perfectFit();
  evidence.all.misses = evidence.diffuse.misses = share;
  return evidence;
}

Evidence withAgreement(double share) {
  Evidence evidence = perfectFit();
  evidence.surface_agreement = share;
  return evidence;
}

const detail::PosePrior kWidePrior{Pose::Identity(), 0.1 * Matrix6d::Identity()};

TEST(Judge, TheOddsAreThoseOfTheDocumentedFormula) {
  Evidence evidence = withMisses(0.1);
  evidence.shape.conflict = 0.04 * Matrix6d::Identity();
  evidence.all.violations = evidence.diffuse.violations = 0.01;
  const detail::Verdict verdict = verdictOn(evidence);
  EXPECT_EQ(verdict.status, Status::Ok);
  EXPECT_NEAR(verdict.consistency, 0.2 / (0.2 + 0.04 + 0.01), 1e-12);
  EXPECT_NEAR(verdict.odds, (0.8 + 0.03) / (1.5 * 0.1 + 4 * 0.01 + 0.03), 1e-12);
}

TEST(Judge, ColourCanVetoShapesThatLeaveNoDoubtAndIntensityCannot) {
  Evidence evidence = withMisses(0.1);
  evidence.textured = true;
  evidence.channel_agreement = 0.05;
  EXPECT_EQ(verdictOn(evidence).status, Status::ChannelsDisagree);
  evidence.sensor_specific = true;
  EXPECT_EQ(verdictOn(evidence).status, Status::Ok);
  evidence.overlap = 0.2;
  EXPECT_EQ(verdictOn(evidence).status, Status::ChannelsDisagree);
}

TEST(Decide, AGuessIsNotGivenUpForADoubtedPoseAtWhichLessFits) {
  Evidence changed_site = withMisses(0.5);
  changed_site.overlap = 0.3;
  changed_site.all.violations = changed_site.diffuse.violations = 0.5;
  Evidence corner = withMisses(0.4);
  corner.overlap = 0.06;
  const Decision decision = decideAmong({{Pose::Identity(), changed_site}, {sim::pose(2, 0, 0), corner}});
  EXPECT_TRUE(decision.winner.pose().isApprox(Pose::Identity()));
  EXPECT_NE(decision.winner.verdict.status, Status::Ok);
}

TEST(Decide, APartThatHasMovedPassesForTheSceneOnlyIfItIsMostOfTheScan) {
  const auto part = [](double overlap, double violations) {
    Evidence evidence = perfectFit();
    evidence.overlap = overlap;
    evidence.all.violations = evidence.diffuse.violations = violations;
    evidence.textured = true;
    evidence.channel_agreement = 0.5;
    return evidence;
  };
  for (const auto& [overlap, status] : {std::pair(0.45, Status::Ambiguous), std::pair(0.75, Status::Ok)}) {
    const Decision decision =
        decideAmong({{Pose::Identity(), part(overlap, 0.04)}, {sim::pose(0.3, 0, 0), part(0.2, 1)}});
    EXPECT_EQ(decision.winner.verdict.status, status) << overlap;
  }
}

TEST(Judge, FiveDirectionsThatFitDoNotVouchForTheSixth) {
  Evidence evidence = perfectFit(0.01);
  evidence.shape.conflict(3, 3) = 0.3;
  EXPECT_EQ(verdictOn(evidence).status, Status::SurfacesDisagree);
}

TEST(Judge, ADirectionThatNothingCrossesIsWeakUnlessTextureHoldsIt) {
  Evidence evidence = perfectFit(0);
  const detail::Verdict bare = verdictOn(evidence);
  EXPECT_EQ(bare.status, Status::Degenerate);
  ASSERT_EQ(bare.weak.cols(), 1);
  EXPECT_NEAR(std::abs(bare.weak(3, 0)), 1, 1e-12);
  evidence.textured = true;
  evidence.texture.support(3, 3) = 0.2;
  evidence.channel_agreement = 0.8;
  EXPECT_EQ(verdictOn(evidence).status, Status::Ok);
  evidence.channel_agreement = 0;
  EXPECT_EQ(verdictOn(evidence).status, Status::ChannelsDisagree);
}

TEST(Judge, FreeSpaceRefutesEvenADegeneratePose) {
  Evidence evidence = perfectFit(0);
  evidence.all.violations = evidence.diffuse.violations = 0.2;
  EXPECT_EQ(verdictOn(evidence).status, Status::SurfacesDisagree);
}

TEST(Decide, OfTwoEqualPosesTheNearerWinsAndIsAmbiguous) {
  const Pose near = sim::pose(0.1, 0, 0), far = sim::pose(-0.3, 0, 0);
  const Decision decision = decideAmong({{far, perfectFit()}, {near, withAgreement(0.95)}});
  EXPECT_EQ(decision.winner.verdict.status, Status::Ambiguous);
  EXPECT_TRUE(decision.winner.pose().isApprox(near));
  ASSERT_EQ(decision.rivals.size(), 1U);
  EXPECT_TRUE(decision.rivals[0].isApprox(far));
}

TEST(Decide, AClearlyBetterPoseWinsAndOneWithinReachIsNoRival) {
  const Pose far = sim::pose(-0.3, 0, 0);
  const Decision decision = decideAmong({{Pose::Identity(), withAgreement(0.6)},
                                         {far, perfectFit()},
                                         {sim::pose(0.02, 0, 0) * far, withAgreement(0.95)}});
  EXPECT_EQ(decision.winner.verdict.status, Status::Ok);
  EXPECT_TRUE(decision.winner.pose().isApprox(far));
}

TEST(Decide, AFitThatPassesAtTheGuessIsTooLooseFarFromIt) {
  const Evidence loose = withMisses(0.4);  // Odds of 1.6.
  EXPECT_EQ(decideAmong({{Pose::Identity(), loose}}).winner.verdict.status, Status::Ok);
  const Decision far = decideAmong({{sim::pose(1, 0, 0), loose}});
  EXPECT_EQ(far.winner.verdict.status, Status::SurfacesDisagree);
  EXPECT_TRUE(far.refuted);
}

TEST(Decide, ASharpPriorSettlesBetweenEqualPosesButYieldsToTheOnlyOneThatFits) {
  const detail::PosePrior sharp{Pose::Identity(), 1e-4 * Matrix6d::Identity()};
  const Pose far = sim::pose(0.5, 0, 0);
  EXPECT_EQ(decideAmong({{Pose::Identity(), perfectFit()}, {far, perfectFit()}}, sharp).winner.verdict.status,
            Status::Ok);
  EXPECT_TRUE(
      decideAmong({{Pose::Identity(), withAgreement(0.3)}, {far, perfectFit()}}, sharp).winner.pose().isApprox(far));
}

TEST(Decide, AHalfTurnThatNothingForesawIsRefuted) {
  detail::PosePrior prior = kWidePrior;
  prior.largest_turn = 90 * kDegree;
  const Pose about = sim::pose(0, 0, 0, 175);
  EXPECT_TRUE(decideAmong({{about, perfectFit()}}, prior).refuted);
  prior.alternatives = {about};
  EXPECT_FALSE(decideAmong({{about, perfectFit()}}, prior).refuted);
}

TEST(Decide, AScanIsMeasuredAgainstThoseBeforeIt) {
  const auto decideAt = [](double share_of_usual) {
    detail::Context context = kUnitScene;
    context.noise.usual_score = verdictOn(perfectFit()).score / share_of_usual;
    return decideAmong({{Pose::Identity(), perfectFit()}}, kWidePrior, context);
  };
  EXPECT_EQ(decideAt(0.7).winner.verdict.status, Status::Ok);
  EXPECT_EQ(decideAt(0.2).winner.verdict.status, Status::SurfacesDisagree);
  EXPECT_FALSE(decideAt(0.2).refuted);
  EXPECT_GT(decideAt(0.2).shortfall, decideAt(0.25).shortfall);
  EXPECT_TRUE(decideAt(0.05).refuted);
}

TEST(Decide, ADegeneratePoseIsAmbiguousOnlyIfItsRivalIsNoSlideAlongTheWeakDirection) {
  const auto withRival = [](const Pose& rival) {
    return decideAmong({{Pose::Identity(), perfectFit(0)}, {rival, perfectFit(0)}}, kWidePrior).winner.verdict;
  };
  EXPECT_EQ(withRival(sim::pose(0.3, 0, 0)).status, Status::Degenerate);
  EXPECT_EQ(withRival(sim::pose(0.3, 0.2, 0)).status, Status::Ambiguous);
  EXPECT_EQ(withRival(sim::pose(0.3, 0.2, 0)).weak.cols(), 1);
}

}  // namespace
}  // namespace mcreg::test
