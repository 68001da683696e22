#include <mcreg/optimizer/uncertainty.h>

#include "support/clouds.h"

namespace mcreg::test {
namespace {

/// ½ Σ ‖T a - b‖² with known matches.
class KnownMatches final : public Cost {
 public:
  KnownMatches(const Pose& truth, double noise, unsigned seed)
      : from_(randomCloud(640, 0, 1)), to_(moved(from_, truth)) {
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    for (std::size_t i = 0; i < to_.size(); ++i)
      to_.setPosition(
          i, to_.position(i) + noise * Eigen::Vector3d(Eigen::Vector3d::NullaryExpr([&] { return normal(random); })));
  }

  std::size_t update(const Pose& /*pose*/) override { return size(); }
  std::size_t size() const override { return from_.size(); }
  std::size_t chunkSize() const override { return 100; }
  std::size_t alignment() const override { return 1; }

  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override {
    Linearization sum;
    for (std::size_t i = first; i < first + count; ++i) {
      const Eigen::Vector3d d = pose * from_.position(i) - to_.position(i);
      const Eigen::Matrix<double, 3, 6> jacobian =
          detail::pivotShift(pose.linear() * from_.position(i)).bottomRows<3>();
      sum += {jacobian.transpose() * jacobian, jacobian.transpose() * d, d.squaredNorm() / 2};
    }
    return sum;
  }

 private:
  ChannelCloud from_, to_;
};

const StopCriteria kTight{50, 1, 1, 1e-9, 1e-9, 0};
const Pose kFar = sim::pose(3, -2, 1, 100, 30, -40);

TEST(GaussNewton, FindsADistantPoseAndNeverRaisesTheCost) {
  KnownMatches cost(kFar, 0, 1);
  const Summary summary = minimize(cost, Pose::Identity(), {}, kTight);
  EXPECT_TRUE(summary.converged);
  EXPECT_TRUE(isNear(summary.pose.matrix(), kFar, 1e-6, 1e-4));
  EXPECT_TRUE(std::is_sorted(summary.costs.rbegin(), summary.costs.rend()));
}

TEST(GaussNewton, TheIterationCapIsNotConvergence) {
  KnownMatches cost(kFar, 0, 1);
  StopCriteria stop = kTight;
  stop.max_iterations = 2;
  const Summary summary = minimize(cost, Pose::Identity(), {}, stop);
  EXPECT_FALSE(summary.converged);
  EXPECT_EQ(summary.costs.size(), 2U);
}

TEST(Freedom, PlanarStepsStayInSe2) {
  KnownMatches cost(sim::pose(1, 2, 0.5, 30, 4, -3), 0, 1);
  const Pose pose =
      minimize(cost, Pose::Identity(), {DegreesOfFreedom::planar(), Eigen::Vector3d::Zero()}, kTight).pose;
  EXPECT_TRUE(pose.isApprox(detail::planarPart(pose), 1e-14));
  EXPECT_NEAR(detail::yawOf(pose.linear()) / kDegree, 30, 0.5);
}

TEST(Freedom, YawOnlyTurnsAboutTheAnchor) {
  const Eigen::Translation3d anchor(5, -3, 1);
  const Pose truth = anchor * sim::pose(0, 0, 0, 25) * anchor.inverse();
  KnownMatches cost(truth, 0.01, 1);
  const Pose pose = minimize(cost, Pose::Identity(), {DegreesOfFreedom::yawOnly(), anchor.vector()}, kTight).pose;
  EXPECT_LT((pose * anchor.vector() - anchor.vector()).norm(), 1e-12);
  EXPECT_LT(degrees(pose.matrix(), truth), 0.02);
}

TEST(Freedom, HeldDirectionsLeaveTheBasis) {
  detail::Steps measures(6, 2);
  measures << Vector6d::LinSpaced(-1, 4), Vector6d::Unit(3);
  const detail::Steps basis = Freedom().holding(measures).basis(kFar);
  ASSERT_EQ(basis.cols(), 4);
  for (int k = 0; k < 8; ++k) EXPECT_NEAR(measures.col(k / 4).dot(basis.col(k % 4)), 0, 1e-12);
  EXPECT_GT(Eigen::Matrix4d(basis.transpose() * basis).determinant(), 0.1);
}

TEST(Uncertainty, TheJackknifeAgreesWithLeastSquaresOnIndependentNoise) {
  Vector6d ratio = Vector6d::Zero();
  for (unsigned seed = 0; seed < 40; ++seed) {
    KnownMatches cost(Pose::Identity(), 0.01, seed);
    const Pose pose = minimize(cost, Pose::Identity(), {}, kTight).pose;
    const Matrix6d theory = 1e-4 * cost.linearize(pose).hessian.inverse();
    ratio +=
        detail::jackknifeCovariance(cost, pose, Freedom().basis(pose), 1).diagonal().cwiseQuotient(theory.diagonal()) /
        40;
  }
  EXPECT_LT((ratio.array() - 1).abs().maxCoeff(), 0.2) << ratio;
}

TEST(Uncertainty, FusionWeighsByTheInverseVariances) {
  const detail::Fusion fusion =
      detail::fuse(Matrix6d::Identity(), 3 * Matrix6d::Identity(), 4 * Vector6d::Unit(4), Freedom().basis(kFar));
  EXPECT_TRUE(fusion.step.isApprox(Vector6d::Unit(4)));
  EXPECT_TRUE(fusion.covariance.isApprox(0.75 * Matrix6d::Identity()));
  EXPECT_NEAR(fusion.surprise, 4, 1e-12);
}

}  // namespace
}  // namespace mcreg::test
