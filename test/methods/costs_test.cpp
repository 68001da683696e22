#include <mcreg/methods/ccndt/ndt_cost.h>
#include <mcreg/methods/gicp_cost.h>
#include <mcreg/methods/scan.h>

#include "support/clouds.h"
#include "support/instruction_sets.h"
#include "support/surfaces.h"

namespace mcreg::test {
namespace {

using detail::ChannelRole;
using detail::Metric;
using detail::Weights;
using Eigen::Matrix3d;
using Eigen::Vector3d;

MCREG_ON_EVERY_INSTRUCTION_SET(CostTest);

const Pose kNearby = sim::pose(0.02, -0.01, 0.015, 1, -0.5, 0.7);

/// Central differences of a function of the pose, a column for each axis of a step.
template <typename Function>
Matrix6d differences(const Pose& pose, double h, const Function& f) {
  Matrix6d columns;
  for (int k = 0; k < 6; ++k)
    columns.col(k) =
        (f(detail::stepped(pose, h * Vector6d::Unit(k))) - f(detail::stepped(pose, -h * Vector6d::Unit(k)))) / (2 * h);
  return columns;
}

void expectGradientMatchesCost(const Cost& cost, const Pose& pose, double h) {
  const Vector6d numeric = differences(pose, h, [&](const Pose& p) -> Vector6d {
                             return Vector6d::Constant(cost.linearize(p).cost);
                           }).row(0);
  const Vector6d analytic = cost.linearize(pose).gradient;
  EXPECT_LT((numeric - analytic).norm(), 0.01 * analytic.norm()) << numeric.transpose() << '\n' << analytic.transpose();
}

Surface roomSurface(unsigned seed) {
  const ChannelCloud cloud = sim::DepthCamera{80, 60}.scan(sim::room(), sim::camera(kDeskView), seed).cloud;
  return detail::prepareScan(cloud, detail::measureExtent(cloud), 0.08, {}).levels[0];
}

TEST_P(CostTest, GicpIsTheSumOfTheThesis) {
  const Surface source = roomSurface(1), target = roomSurface(2);
  Linearization expected;
  const auto sum = [&](const Surface& a, const Surface& b, const Pose& pose, detail::Matches& matches) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      const std::int32_t j = matches.indices[i];
      if (j == detail::kNoMatch) continue;
      const Vector3d p = a.positions().vector(0, i).cast<double>(),
                     d = pose * p - b.positions().vector(0, j).cast<double>();
      const Matrix3d m =
          (covarianceAt(b, j) + pose.linear() * covarianceAt(a, i) * pose.linear().transpose()).inverse();
      const Eigen::Matrix<double, 3, 6> jacobian = detail::pivotShift(pose.linear() * p).bottomRows<3>();
      expected += {jacobian.transpose() * m * jacobian, jacobian.transpose() * m * d, d.dot(m * d) / 2};
    }
  };
  detail::GicpCost cost(source, target, {0.1, {Metric::PlaneToPlane, Weights::Equal, ChannelRole::Search}, {sum}});
  const std::size_t matches = cost.update(kNearby);
  ASSERT_GT(matches, 300U);
  ASSERT_LT(matches, source.size());
  const Linearization found = cost.linearize(kNearby);
  EXPECT_NEAR(found.cost, expected.cost, 1e-3 * expected.cost);
  EXPECT_TRUE(found.gradient.isApprox(expected.gradient, 1e-3));
  EXPECT_TRUE(found.hessian.isApprox(expected.hessian, 1e-3));
}

TEST_P(CostTest, GicpGradientsMatchFiniteDifferences) {
  const Surface source = roomSurface(1), target = roomSurface(2);
  for (unsigned variant = 0; variant < 8; ++variant) {
    SCOPED_TRACE(variant);
    detail::GicpCost cost(source, target,
                          {0.3, {Metric(variant % 2), Weights(variant / 2 % 2), ChannelRole(1 + variant / 4)}, {}});
    cost.update(kNearby);
    expectGradientMatchesCost(cost, kNearby, 3e-4);
  }
}

TEST_P(CostTest, AtZeroResidualTheGicpHessianIsTheGradientsDerivative) {
  const Surface surface = roomSurface(1);
  detail::GicpCost cost(surface, surface, {0.3, {}, {}});
  cost.update(Pose::Identity());
  const Matrix6d numeric =
      differences(Pose::Identity(), 2e-5, [&](const Pose& p) { return cost.linearize(p).gradient; });
  EXPECT_TRUE(numeric.isApprox(cost.linearize(Pose::Identity()).hessian, 0.02));
}

/// Round, flat and collinear ones in turn.
std::vector<Cluster> someClusters(unsigned seed) {
  std::mt19937 random(seed);
  std::vector<Cluster> clusters;
  for (int i = 0; i < 37; ++i) {
    const Pose place = randomPose(random, 0.5, 90), color = randomPose(random, 1, 0);
    const Vector3d variances(0.02, i % 3 == 2 ? 0 : 0.01, i % 3 == 0 ? 0.005 : 0);
    clusters.push_back({place.translation(), place.linear() * variances.asDiagonal() * place.linear().transpose(),
                        color.translation().cast<float>(), 10});
  }
  return clusters;
}

TEST_P(CostTest, NdtIsTheSumOfTheThesisWithAFullLambda) {
  const std::vector<Cluster> source = someClusters(1), target = someClusters(2);
  const Matrix3d noise = (Matrix3d() << 0.5, 0.2, 0, 0.2, 0.4, -0.1, 0, -0.1, 0.6).finished();
  const Matrix3d whitener = Matrix3d(noise.llt().matrixL()).inverse();
  const Pose pose = sim::pose(0.1, 0, -0.05, 30, 10, 5);
  const detail::NdtCost cost(std::make_shared<detail::ClusterPairs>(source, target, whitener.cast<float>(), 0), 0.03);
  double expected = 0;
  for (const Cluster& a : source) {
    for (const Cluster& b : target) {
      const Vector3d d = pose * a.mean - b.mean, c = (a.color - b.color).cast<double>();
      const Matrix3d spread =
          pose.linear() * a.covariance * pose.linear().transpose() + b.covariance + 9e-4 * Matrix3d::Identity();
      expected -= std::exp(-0.5 * c.dot(noise.inverse() * c)) * std::exp(-0.5 * d.dot(spread.inverse() * d));
    }
  }
  ASSERT_LT(expected, -1);
  EXPECT_NEAR(cost.linearize(pose).cost, expected, 1e-3);
  expectGradientMatchesCost(cost, pose, 1e-3);
}

TEST_P(CostTest, AtItsMinimumTheNdtHessianIsTheGradientsDerivative) {
  std::vector<Cluster> clusters = someClusters(1);
  for (Cluster& cluster : clusters) cluster.mean *= 20;  // So far apart that each meets only itself.
  const detail::NdtCost cost(std::make_shared<detail::ClusterPairs>(clusters, clusters, Eigen::Matrix3f::Identity(), 0),
                             0.05);
  const Matrix6d numeric =
      differences(Pose::Identity(), 1e-4, [&](const Pose& p) { return cost.linearize(p).gradient; });
  EXPECT_TRUE(numeric.isApprox(cost.linearize(Pose::Identity()).hessian, 0.01));
}

}  // namespace
}  // namespace mcreg::test
