// What speaks against a pose, with expected values from the simulated scenes.
#include <mcreg/core/eigenpairs.h>
#include <mcreg/methods/algorithm.h>

#include "engine/verdict/cloud_evidence.h"
#include "support/aligning.h"

namespace mcreg::test {
namespace {

Scan prepared(const ChannelCloud& cloud) {
  const Extent extent = detail::measureExtent(cloud);
  return detail::prepareScan(cloud, extent, detail::algorithmOf({}).automaticVoxel(extent, {}), {});
}

detail::Evidence evidenceAt(const Pair& clouds, const Pose& pose) {
  const Scan source = prepared(clouds.source), target = prepared(clouds.target);
  const Options options;
  const ScanPair pair{source, target, options, {}, {}};
  return detail::gatherEvidence(pair, pair.toLocal(pose));
}

TEST(Eigenpairs, RecoverAKnownSpectrumInAnyMetric) {
  const Matrix6d axes = detail::pivotShift({0.3, -2, 1}) * detail::axesChange(sim::pose(0, 0, 0, 30, 20, 10).linear());
  const Vector6d values = (Vector6d() << -1, 0, 1e-6, 0.5, 0.5, 7).finished();
  const Matrix6d a = detail::congruent(Vector6d(values.reverse()).asDiagonal(), axes),
                 b = detail::congruent(Matrix6d::Identity(), axes);
  const detail::Eigenpairs pairs = detail::eigenpairs(a, b, 6);
  EXPECT_LT((pairs.values - values).norm(), 1e-12);
  EXPECT_TRUE(detail::congruent(b, pairs.vectors).isIdentity(1e-12));
  EXPECT_LT((detail::congruent(a, pairs.vectors) - Matrix6d(values.asDiagonal())).norm(), 1e-12);
}

TEST(FreeSpace, APosterThatHangsBeforeAWallViolatesItByItsArea) {
  Pair pair = wallPair(kBlank, Pose::Identity());
  EXPECT_EQ(evidenceAt(pair, Pose::Identity()).all.violations, 0);
  sim::Scene scene = sim::wall(kBlank);
  scene.push_back(sim::box({1.5, -0.3, -0.3}, {1.51, 0.3, 0.3}, kBlank));
  pair.source = cameraPair(scene, Pose::Identity(), Pose::Identity()).source;
  // The view of the wall is 2.4 by 1.8 m, and the poster hides 0.8 by 0.8 m of it.
  const detail::Evidence evidence = evidenceAt(pair, Pose::Identity());
  EXPECT_NEAR(evidence.all.violations, 0.6 * 0.6 / (2.4 * 1.8 - 0.8 * 0.8), 0.03);
  EXPECT_LT(evidence.diffuse.violations, 0.01);
}

TEST(FreeSpace, ASpinningLidarIsFoundInMapCoordinates) {
  const Pose far = sim::pose(537000, 4812000, 300, 40);
  const Pair pair{moved(streetPair().source, far), moved(streetPair().target, far), far * kDriveMotion * far.inverse()};
  const detail::Evidence right = evidenceAt(pair, pair.truth);
  EXPECT_TRUE(right.free_space_known);
  EXPECT_LT(right.all.violations, 0.01);
  EXPECT_GT(evidenceAt(pair, far * sim::pose(8, 0, 0) * far.inverse()).all.violations, 0.02);
}

TEST(FreeSpace, IsUnknownWhereNoSensorCanHaveStood) {
  EXPECT_FALSE(prepared(roomPair().target).rays.empty());
  EXPECT_TRUE(prepared(moved(roomPair().target, sim::pose(500, 0, 0))).rays.empty());
  EXPECT_TRUE(prepared(moved(roomPair().target, Eigen::Affine3d(Eigen::Scaling(0.03)))).rays.empty());
  EXPECT_TRUE(prepared(randomCloud(20000, 0, 1)).rays.empty());  // It hides itself from everywhere.
}

TEST(Distortion, IsWhatRegionsShareAndNotTheNoise) {
  constexpr double kAmplitude = 0.006;
  const Pose mount = sim::pose(0, 0, 0, 10, 15);  // So that the wall does not lie between two layers of voxels.
  sim::DepthCamera camera;
  camera.depth_noise = 0.0005;
  Pair pair = cameraPair(sim::wall(kBlank), mount, Pose::Identity(), 1, camera);
  EXPECT_LT(evidenceAt(pair, Pose::Identity()).distortion, 0.15 * kAmplitude);
  const Eigen::Vector3d normal = sim::camera(mount).linear().row(0);
  for (std::size_t i = 0; i < pair.source.size(); ++i) {
    const Eigen::Vector3d p = pair.source.position(i);
    pair.source.setPosition(i, p + kAmplitude * std::sin(2 * detail::kPi * p.x() / 2.4) * normal);
  }
  EXPECT_NEAR(evidenceAt(pair, Pose::Identity()).distortion, kAmplitude / std::sqrt(2), 0.2 * kAmplitude);
}

TEST(FreeSpace, AtTheEdgeOfTheViewHoldsOnlyForASensorThatStoodStill) {
  const ChannelCloud wall = wallPair(kBlank).target;  // 2 away; its edge is 31° from the axis.
  const Scan scan = detail::prepareScan(wall, detail::measureExtent(wall), 0.02, {});
  detail::Table points(6, 2);
  for (std::size_t k = 0; k < 2; ++k) {
    points.setVector(0, k, (scan.frame.inverse() * Eigen::Vector3d(k == 0 ? 0.1 : 0.57, 0, 1)).cast<float>());
    points.setVector(3, k, Eigen::Vector3f::UnitZ());
  }
  EXPECT_THAT(scan.rays.passThrough(points, 0), testing::ElementsAre(true, true));
  EXPECT_THAT(scan.rays.passThrough(points, 0.3), testing::ElementsAre(true, false));
}

}  // namespace
}  // namespace mcreg::test
