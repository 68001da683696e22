#include <mcreg/covariance/surface.h>

#include <Eigen/Eigenvalues>

#include "support/clouds.h"
#include "support/instruction_sets.h"
#include "support/surfaces.h"

namespace mcreg::test {
namespace {

using detail::kEpsilon;
using Eigen::Matrix3d;
using Eigen::Vector3d;

MCREG_ON_EVERY_INSTRUCTION_SET(SurfaceTest);

const Pose kTilt = sim::pose(0, 0, 0, 30, 50, 10);

/// A tilted square, `thickness` thick, with two random channels.
ChannelCloud slab(double thickness, std::size_t size = 600) {
  return moved(randomCloud(size, 2, 1), kTilt * Eigen::Scaling(1.0, 1.0, thickness));
}

Surface describe(const ChannelCloud& cloud, const Eigen::MatrixXd& noise,
                 detail::CovarianceModel model = detail::CovarianceModel::MultiChannel) {
  detail::SurfaceSettings settings;
  settings.model = model;
  settings.noise.given = noise;
  Surface surface = detail::indexSurface({cloud, std::vector<std::uint32_t>(cloud.size())}, 0.01, settings);
  detail::describeShapes(surface, settings);
  return surface;
}

/// Thesis (5.1) to (5.5), one point at a time in double precision.
Matrix3d asPrinted(const Surface& surface, std::size_t i, const Eigen::Matrix2d& noise) {
  const auto position = [&](std::size_t j) -> Vector3d { return surface.positions().vector(0, j).cast<double>(); };
  std::vector<std::size_t> near(surface.size());
  std::iota(near.begin(), near.end(), 0);
  std::sort(near.begin(), near.end(),
            [&](auto a, auto b) { return (position(a) - position(i)).norm() < (position(b) - position(i)).norm(); });
  Eigen::Matrix<double, 3, 20> points;
  Eigen::Matrix<double, 20, 1> weights;
  for (int j = 0; j < 20; ++j) {
    points.col(j) = position(near[j]);
    const Eigen::Vector2d d(surface.channels[0][near[j]] - surface.channels[0][i],
                            surface.channels[1][near[j]] - surface.channels[1][i]);
    weights[j] = std::exp(-0.5 * d.dot(noise.inverse() * d));
  }
  points.colwise() -= Vector3d(points.rowwise().mean());
  const Eigen::SelfAdjointEigenSolver<Matrix3d> axes(points * points.transpose() / 20);
  const Eigen::Matrix<double, 3, 2> plane = axes.eigenvectors().rightCols<2>();
  Eigen::Matrix<double, 2, 20> flat =
      axes.eigenvalues().tail<2>().cwiseSqrt().cwiseInverse().asDiagonal() * plane.transpose() * points;
  flat.colwise() -= Eigen::Vector2d(flat * weights / weights.sum());
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> omega(flat * weights.asDiagonal() * flat.transpose() /
                                                             weights.sum());
  const Eigen::Matrix<double, 3, 2> turned = plane * omega.eigenvectors();
  return turned * omega.eigenvalues().cwiseMax(kEpsilon).asDiagonal() * turned.transpose() +
         kEpsilon * axes.eigenvectors().col(0) * axes.eigenvectors().col(0).transpose();
}

TEST_P(SurfaceTest, CovariancesAreThoseOfTheThesis) {
  const Eigen::Matrix2d noise = (Eigen::Matrix2d() << 0.05, 0.02, 0.02, 0.08).finished();
  const Surface surface = describe(slab(0.03), noise);
  for (std::size_t i = 0; i < surface.size(); i += 5)
    ASSERT_LT((covarianceAt(surface, i) - asPrinted(surface, i, noise)).norm(), 3e-3) << i;
}

TEST_P(SurfaceTest, ConstantChannelsGiveThePlaneOfGicp) {
  ChannelCloud cloud = slab(0);
  fillChannels(cloud, [] { return 0.3F; });
  const Surface surface = describe(cloud, {});
  const Matrix3d expected = kTilt.linear() * Vector3d(1, 1, kEpsilon).asDiagonal() * kTilt.linear().transpose();
  for (std::size_t i = 0; i < surface.size(); ++i) ASSERT_LT((covarianceAt(surface, i) - expected).norm(), 1e-4);
}

TEST_P(SurfaceTest, UniqueChannelsGiveTheBallOfIcp) {
  const Surface surface = describe(slab(0), 1e-10 * Eigen::Matrix2d::Identity());
  for (std::size_t i = 0; i < surface.size(); ++i)
    ASSERT_LT((covarianceAt(surface, i) - kEpsilon * Matrix3d::Identity()).norm(), 1e-6);
}

TEST_P(SurfaceTest, CollinearAndCoincidentPointsStayPositiveDefinite) {
  for (const double length : {1.0, 0.0}) {
    const Surface surface = describe(moved(randomCloud(50, 2, 1), kTilt * Eigen::Scaling(length, 0.0, 0.0)), {});
    for (std::size_t i = 0; i < surface.size(); ++i) {
      ASSERT_GT(Eigen::SelfAdjointEigenSolver<Matrix3d>(covarianceAt(surface, i)).eigenvalues()[0], 0.99 * kEpsilon);
    }
  }
}

TEST_P(SurfaceTest, TheGradientOfARampIsItsSlopeWithinThePlane) {
  ChannelCloud cloud = slab(0, 2000);
  const Vector3d slope(3, -1, 2), normal = kTilt.linear().col(2);
  for (std::size_t i = 0; i < cloud.size(); ++i) cloud.channel(1)[i] = static_cast<float>(slope.dot(cloud.position(i)));
  const Surface surface = describe(cloud, {}, detail::CovarianceModel::Plane);
  std::vector<double> errors;
  for (std::size_t i = 0; i < surface.size(); ++i) {
    errors.push_back(
        (surface.shapes.vector(detail::gradientField(1), i).cast<double>() - (slope - slope.dot(normal) * normal))
            .norm());
  }
  EXPECT_LT(detail::quantile(errors, 0.95), 0.06 * slope.norm());  // The ridge costs about 2%.
}

TEST_P(SurfaceTest, EigenvalueDescriptorsAreThoseOfOmega) {
  const Surface surface = describe(slab(0.01), 0.05 * Eigen::Matrix2d::Identity());
  detail::Table descriptors(2, surface.size());
  detail::writeEigenvalues(surface, 2, descriptors.rows());
  for (std::size_t i = 0; i < surface.size(); ++i) {
    const Vector3d values = Eigen::SelfAdjointEigenSolver<Matrix3d>(covarianceAt(surface, i)).eigenvalues();
    ASSERT_NEAR(descriptors[0][i], 2 * values[2], 2e-3);
    ASSERT_NEAR(descriptors[1][i], 2 * values[1], 2e-3);
  }
}

}  // namespace
}  // namespace mcreg::test
