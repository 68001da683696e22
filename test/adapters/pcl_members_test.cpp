// Code that was written for PCL's GICP or NDT, with PCL or mathematics as the oracle.
#include <mcreg/io/ros.h>
#include <mcreg/mcgicp.h>
#include <pcl/conversions.h>
#include <pcl/registration/ndt.h>

#include <numeric>

#include "adapters/pcl_clouds.h"

namespace mcreg::test {
namespace {

using Lit = pcl::PointXYZI;
using Ours = MCGICP<Lit, Lit>;
using Indices = pcl::IndicesPtr::element_type;

class PclMembers : public testing::Test {
 protected:
  PclMembers() {
    ours_.setInputSource(source_);
    ours_.setInputTarget(target_);
  }

  pcl::PointCloud<Lit>::Ptr source_ = toPcl<Lit>(streetPair().source), target_ = toPcl<Lit>(streetPair().target);
  pcl::PointCloud<Lit> output_;
  Ours ours_;
};

TEST_F(PclMembers, ThoseWithNoEffectKeepTheirValuesWarnAndChangeNothing) {
  ours_.align(output_);
  const Eigen::Matrix4d before = ours_.getResult().transform;
  EXPECT_EQ(ours_.getStepSize(), 0.1);
  testing::internal::CaptureStderr();
  ours_.useBFGS();
  ours_.setMinPointPerVoxel(9);
  ours_.setNeighborhoodSearchMethod(1);
  ours_.setMaximumOptimizerIterations(1);
  ours_.setUseReciprocalCorrespondences(true);
  ours_.setTranslationGradientTolerance(2);
  ours_.setRotationGradientTolerance(3);
  ours_.setResolution(4);
  ours_.setStepSize(5);
  ours_.setOulierRatio(0.25);
  EXPECT_THAT(testing::internal::GetCapturedStderr(), testing::HasSubstr("useBFGS has no effect"));
  EXPECT_EQ(std::tuple(ours_.getMaximumOptimizerIterations(), ours_.getUseReciprocalCorrespondences(),
                       ours_.getTranslationGradientTolerance(), ours_.getRotationGradientTolerance(),
                       ours_.getResolution(), ours_.getStepSize(), ours_.getOutlierRatio()),
            std::tuple(1, true, 2.0, 3.0, 4.0F, 5.0, 0.25));
  ours_.align(output_);
  EXPECT_EQ(ours_.getResult().transform, before);
  EXPECT_FLOAT_EQ(ours_.getTargetCells().getLeafSize().x(), 4);
}

TEST_F(PclMembers, TheOthersAreHonoured) {
  using Criteria = pcl::registration::DefaultConvergenceCriteria<float>;
  ours_.setNumberOfThreads(3);
  EXPECT_EQ(ours_.getOptions().threads, 3);
  ours_.align(output_);
  EXPECT_EQ(ours_.getFinalNumIteration(), ours_.nr_iterations_);
  EXPECT_GT(ours_.getTransformationLikelihood(), 0.5);
  EXPECT_EQ(ours_.getConvergeCriteria()->getConvergenceState(), Criteria::CONVERGENCE_CRITERIA_TRANSFORM);

  const pcl::IndicesPtr half(new Indices(source_->size() / 2));
  std::iota(half->begin(), half->end(), 0);
  ours_.setIndices(half);
  const double all = ours_.getFitnessScore(1.0, false), part = ours_.getFitnessScore(1.0, true);
  EXPECT_NE(all, part);
  ours_.setIndices(pcl::IndicesPtr());
  ours_.setInputSource(pcl::PointCloud<Lit>(*source_, *half).makeShared());
  EXPECT_EQ(ours_.getFitnessScore(1.0), part);
}

TEST_F(PclMembers, TheArithmeticIsPcls) {
  const Vector6d x = (Vector6d() << 1, 2, 3, 0.3, -0.5, 1.1).finished();
  Eigen::Matrix4f mine, theirs;
  Ours::convertTransform(x, mine);
  pcl::NormalDistributionsTransform<Lit, Lit>::convertTransform(x, theirs);
  EXPECT_TRUE(mine.isApprox(theirs, 1e-6F));

  // The derivative of tr(R m), by central differences.
  const Eigen::Matrix3d m = (Eigen::Matrix3d() << 1, 2, 3, -4, 5, 6, 7, 8, -9).finished();
  const auto cost = [&](const Vector6d& v) {
    return (sim::pose(0, 0, 0, v[5] / kDegree, v[4] / kDegree, v[3] / kDegree).linear() * m).trace();
  };
  Vector6d g = Vector6d::Zero();
  ours_.computeRDerivative(x, m, g);
  for (int k = 3; k < 6; ++k)
    EXPECT_NEAR(g[k], (cost(x + 1e-6 * Vector6d::Unit(k)) - cost(x - 1e-6 * Vector6d::Unit(k))) / 2e-6, 1e-6);

  pcl::transformPointCloud(*source_, output_, theirs);
  const Indices some = {0, 500, 4000, 9000};
  ours_.estimateRigidTransformationBFGS(*source_, some, output_, some, mine = Eigen::Matrix4f::Identity());
  EXPECT_TRUE(mine.isApprox(theirs, 1e-5F));
}

TEST_F(PclMembers, SharedPointersAreAlignedForTheResult) {
  std::vector<Ours::Ptr> all(8);
  for (int i = 0; i < 8; ++i) all[i] = i % 2 == 0 ? Ours::Ptr(new Ours) : pcl::make_shared<Ours>();
  for (const Ours::Ptr& one : all) EXPECT_EQ(reinterpret_cast<std::uintptr_t>(one.get()) % alignof(Result), 0U);
}

TEST_F(PclMembers, ABlobIsViewedLikeItsCloud) {
  pcl::PCLPointCloud2 blob;
  source_->header.stamp = 1500000;
  pcl::toPCLPointCloud2(*source_, blob);
  const io::Sequence::Loaded scan = io::viewPointCloud2(blob);
  EXPECT_EQ(scan.frame.time, 1.5);
  EXPECT_EQ(mcreg::align(scan.frame.cloud, viewOf(*target_)).transform,
            mcreg::align(viewOf(*source_), viewOf(*target_)).transform);
}

}  // namespace
}  // namespace mcreg::test
