// Users' own point types, mixed ones, doubles and extractors.
#define PCL_NO_PRECOMPILE
#include <mcreg/ccndt.h>
#include <mcreg/mcgicp.h>

#include "adapters/pcl_clouds.h"

struct EIGEN_ALIGN16 OusterPoint {
  PCL_ADD_POINT4D
  std::uint32_t t;
  std::uint16_t reflectivity, ring;
};
POINT_CLOUD_REGISTER_POINT_STRUCT(OusterPoint,
                                  (float, x, x)(float, y, y)(float, z, z)(std::uint32_t, t,
                                                                          t)(std::uint16_t, reflectivity,
                                                                             reflectivity)(std::uint16_t, ring, ring))

MCREG_MIX_POINT_TYPES(pcl::PointXYZINormal, OusterPoint, double)

namespace mcreg::test {
namespace {

static_assert(detail::kHasColor<pcl::PointXYZRGBNormal> && !detail::kHasIntensity<pcl::PointXYZRGBNormal>);
static_assert(detail::kShareChannel<OusterPoint, pcl::PointXYZI> &&
              !detail::kShareChannel<pcl::PointXYZRGB, pcl::PointXYZI>);

using Source = pcl::PointXYZINormal;

class MixedTypes : public testing::Test {
 protected:
  template <typename Class>
  Result run(Class& registration) {
    registration.setInputSource(source_);
    registration.setInputTarget(target_);
    registration.align(output_);
    return registration.getResult();
  }

  const Pair wall_ = wallPair(sim::mosaic(0.15, 1));
  pcl::PointCloud<Source>::Ptr source_ = toPcl<Source>(wall_.source, 1000);
  pcl::PointCloud<OusterPoint>::Ptr target_ = toPcl<OusterPoint>(wall_.target, 1000);
  pcl::PointCloud<Source> output_;
};

TEST_F(MixedTypes, AnIntegerChannelHoldsAWallInDoublePrecision) {
  source_->front().normal_x = 1;
  MCGICP<Source, OusterPoint, double> mcgicp;
  CCNDT<Source, OusterPoint, double> ccndt;
  EXPECT_TRUE(isRight(run(ccndt), wall_.truth, 0.01, 0.3));
  EXPECT_GT(ccndt.getTargetClusters().clusters.size(), 50U);
  EXPECT_TRUE(isRight(run(mcgicp), wall_.truth, 0.005, 0.15));
  EXPECT_EQ(mcgicp.getFinalTransformation(), mcgicp.getResult().transform);
  EXPECT_NEAR(output_.front().normal_y, wall_.truth(1, 0), 1e-3);
  EXPECT_LT(mcgicp.getFitnessScore(1e-3), 2e-4);
}

TEST_F(MixedTypes, WorkThroughAPointerToTheBase) {
  MCGICP<Source, OusterPoint, double> own;
  pcl::Registration<Source, OusterPoint, double>& base = own;
  base.setInputSource(source_);
  base.setInputTarget(target_);
  base.align(output_);
  EXPECT_TRUE(isNear(base.getFinalTransformation(), wall_.truth, 0.005, 0.15));
  EXPECT_EQ(base.getFitnessScore(1e-3), own.getFitnessScore(1e-3));

  const pcl::Registration<pcl::PointXYZRGB, pcl::PointXYZRGBA>::Ptr common(
      new MCGICP<pcl::PointXYZRGB, pcl::PointXYZRGBA>);
  common->setInputSource(toPcl<pcl::PointXYZRGB>(wall_.source));
  common->setInputTarget(toPcl<pcl::PointXYZRGBA>(wall_.target));
  pcl::PointCloud<pcl::PointXYZRGB> output;
  common->align(output);
  EXPECT_TRUE(isNear(common->getFinalTransformation().cast<double>(), wall_.truth, 0.005, 0.15));
  EXPECT_LT(common->getFitnessScore(1e-3), 2e-4);
}

TEST_F(MixedTypes, AnExtractorReplacesTheChannels) {
  for (Source& p : *source_) p.curvature = std::exchange(p.intensity, 0);
  for (OusterPoint& p : *target_) p.t = std::exchange(p.reflectivity, 0);
  MCGICP<Source, OusterPoint, double> mcgicp;
  EXPECT_EQ(run(mcgicp).status, Status::Degenerate);
  mcgicp.setChannelExtractor({"heat"}, [](const auto& p, float* values) {
    if constexpr (std::is_same_v<decltype(p), const Source&>) {
      values[0] = p.curvature;
    } else {
      values[0] = static_cast<float>(p.t);
    }
  });
  EXPECT_TRUE(isRight(run(mcgicp), wall_.truth, 0.005, 0.15));
  EXPECT_EQ(mcgicp.getResult().channels, std::vector<std::string>{"heat"});
}

}  // namespace
}  // namespace mcreg::test
