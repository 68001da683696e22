// The user's covariances, correspondence estimation, rejectors and method, in a pcl::Registration.
#include <mcreg/custom_registration.h>
#include <mcreg/gsicp.h>
#include <mcreg/mcgicp.h>
#include <pcl/registration/correspondence_rejection_distance.h>
#include <pcl/registration/correspondence_rejection_sample_consensus.h>

#include "adapters/pcl_clouds.h"
#include "support/own_method.h"

namespace mcreg::test {
namespace {

using Plain = pcl::PointXYZ;
using PlainGicp = MCGICP<Plain, Plain>;

class Plugins : public testing::Test {
 protected:
  Plugins() {
    gicp_.setInputSource(source_);
    gicp_.setInputTarget(target_);
  }

  const Result& align() {
    gicp_.align(output_);
    return gicp_.getResult();
  }
  static PlainGicp::MatricesVectorPtr balls(std::size_t count) {
    return pcl::make_shared<PlainGicp::MatricesVector>(count, Eigen::Matrix3d::Identity());
  }

  pcl::PointCloud<Plain>::Ptr source_ = toPcl<Plain>(streetPair().source), target_ = toPcl<Plain>(streetPair().target);
  pcl::PointCloud<Plain> output_;
  PlainGicp gicp_;
};

/// With round covariances, GICP is point-to-point ICP: at its answer, the nearest neighbours' differences add up to
/// zero.
TEST_F(Plugins, RoundCovariancesGiveIcp) {
  const ChannelCloud from = downsample(roomPair().source, 0.1), to = downsample(roomPair().target, 0.1);
  const auto meanDifference = [&](const Result& result) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (std::size_t i = 0; i < from.size(); ++i) {
      Eigen::Vector3d least = Eigen::Vector3d::Constant(HUGE_VAL);
      for (std::size_t j = 0; j < to.size(); ++j) {
        const Eigen::Vector3d difference = Pose(result.transform) * from.position(i) - to.position(j);
        if (difference.norm() < least.norm()) least = difference;
      }
      sum += least;
    }
    return sum.norm() / static_cast<double>(from.size());
  };
  gicp_.setInputSource(toPcl<Plain>(from));
  gicp_.setInputTarget(toPcl<Plain>(to));
  gicp_.setPreset(Preset::Paper);
  gicp_.setVoxelSize(0.001);  // So that every point is a voxel.
  gicp_.setMaxCorrespondenceDistance(10);
  gicp_.setTransformationEpsilon(1e-6);
  gicp_.setSourceCovariances(balls(from.size()));
  gicp_.setTargetCovariances(balls(to.size()));
  EXPECT_LT(meanDifference(align()), 2e-4);
  gicp_.setInputSource(toPcl<Plain>(from));  // As in PCL, these forget the covariances.
  gicp_.setInputTarget(toPcl<Plain>(to));
  EXPECT_GT(meanDifference(align()), 2e-3);
}

TEST_F(Plugins, CovariancesOfTheWrongNumberOrKindAreRefused) {
  gicp_.setSourceCovariances(balls(10));
  EXPECT_EQ(align().status, Status::InvalidInput);
  gicp_.setSourceCovariances(nullptr);
  gicp_.setTargetCovariances(
      pcl::make_shared<PlainGicp::MatricesVector>(target_->size(), -Eigen::Matrix3d::Identity()));
  EXPECT_THAT(align().message, testing::HasSubstr("the target needs one covariance for each point"));
  gicp_.setTargetCovariances(nullptr);
  EXPECT_TRUE(isRight(align(), kDriveMotion, 0.04, 0.2));
}

/// Matches the points that have the same index.
class ByIndex : public pcl::registration::CorrespondenceEstimation<Plain, Plain> {
 public:
  void determineCorrespondences(pcl::Correspondences& found, double /*max_distance*/) override {
    found.clear();
    for (const auto i : *indices_) found.emplace_back(i, i, 0);
  }
};

TEST_F(Plugins, TheCorrespondenceEstimationChoosesTheMatches) {
  gicp_.setCorrespondenceEstimation(pcl::make_shared<pcl::registration::CorrespondenceEstimation<Plain, Plain>>());
  EXPECT_TRUE(isRight(align(), kDriveMotion, 0.04, 0.2));

  const Pose turn = sim::pose(5, 0, 0, 100);
  const ChannelCloud points = downsample(streetPair().target, 1);
  gicp_.setInputSource(toPcl<Plain>(moved(points, turn.inverse())));
  gicp_.setInputTarget(toPcl<Plain>(points));
  gicp_.setPreset(Preset::Paper);
  EXPECT_FALSE(isNear(align().transform, turn, 1, 10));
  gicp_.setCorrespondenceEstimation(pcl::make_shared<ByIndex>());
  EXPECT_TRUE(isNear(align().transform, turn, 0.05, 0.1));
}

TEST_F(Plugins, GsicpWarnsOfBoth) {
  GSICP<Plain, Plain> gsicp;
  gsicp.setInputSource(source_);
  gsicp.setInputTarget(target_);
  gsicp.setSourceCovariances(balls(1));
  gsicp.setCorrespondenceEstimation(pcl::make_shared<ByIndex>());
  testing::internal::CaptureStderr();
  gsicp.align(output_);
  EXPECT_THAT(
      testing::internal::GetCapturedStderr(),
      testing::AllOf(testing::HasSubstr("setSourceCovariances"), testing::HasSubstr("setCorrespondenceEstimation")));
  EXPECT_TRUE(isRight(gsicp.getResult(), kDriveMotion, 0.04, 0.2));
}

TEST_F(Plugins, PclsRejectorKeepsWhatItWouldKeepOfTheWholeSource) {
  using Distance = pcl::registration::CorrespondenceRejectorDistance;
  struct UsersOwn : Distance {};  // This one is given the whole source.
  const Eigen::Matrix4d without = align().transform;
  std::vector<Eigen::Matrix4d> with;
  for (const Distance::Ptr& rejector : {Distance::Ptr(new Distance), Distance::Ptr(new UsersOwn)}) {
    rejector->setMaximumDistance(1.5);
    gicp_.clearCorrespondenceRejectors();
    gicp_.addCorrespondenceRejector(rejector);
    with.push_back(align().transform);
  }
  EXPECT_EQ(with[0], with[1]);
  EXPECT_NE(with[0], without);
}

TEST_F(Plugins, PclsRejectorIsGivenOnlyTheMatchedPoints) {
  const auto rejector = pcl::make_shared<pcl::registration::CorrespondenceRejectorSampleConsensus<Plain>>();
  rejector->setInlierThreshold(1);
  gicp_.addCorrespondenceRejector(rejector);
  EXPECT_TRUE(isRight(align(), kDriveMotion, 0.04, 0.2));

  EXPECT_LT(rejector->getInputSource()->size(), source_->size() / 3);
}

TEST_F(Plugins, AMethodOfOnesOwnIsAPclRegistration) {
  CustomRegistration<IcpAlgorithm<MatchedCost<PointToPlane>>, Plain, Plain> own;
  own.setOptions({});  // It keeps its method.
  pcl::Registration<Plain, Plain>& base = own;
  base.setInputSource(source_);
  base.setInputTarget(target_);
  base.align(output_);
  EXPECT_TRUE(isRight(own.getResult(), kDriveMotion, 0.04, 0.2));
  EXPECT_EQ(own.getResult().transform, mcreg::align(viewOf(*source_), viewOf(*target_), withPointToPlane()).transform);
  EXPECT_NE(own.getResult().transform, align().transform);
}

}  // namespace
}  // namespace mcreg::test
