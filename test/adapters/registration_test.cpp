// Every class as a pcl::Registration: one test for each trap in that base class.
#include <mcreg/ccndt.h>
#include <mcreg/color_gicp.h>
#include <mcreg/gsicp.h>
#include <mcreg/mcgicp.h>

#include <numeric>

#include "adapters/pcl_clouds.h"

namespace mcreg::test {
namespace {

using Point = pcl::PointXYZRGB;
using Cloud = pcl::PointCloud<Point>;
using Base = pcl::Registration<Point, Point>;
using Indices = pcl::IndicesPtr::element_type;

/// Shows how many clouds a class has prepared.
template <typename Class>
struct Counting : Class {
  std::size_t preparations() const { return this->aligner_.preparations(); }
};

/// Keeps the matches that pass a test.
class Sieve : public pcl::registration::CorrespondenceRejector {
 public:
  explicit Sieve(std::function<bool(const pcl::Correspondence&)> keep) : keep_(std::move(keep)) {}
  void getRemainingCorrespondences(const pcl::Correspondences& all, pcl::Correspondences& kept) override {
    kept.clear();
    std::copy_if(all.begin(), all.end(), std::back_inserter(kept), keep_);
  }

 protected:
  void applyRejection(pcl::Correspondences& kept) override {
    getRemainingCorrespondences(*input_correspondences_, kept);
  }

 private:
  std::function<bool(const pcl::Correspondence&)> keep_;
};

template <typename Class>
class Adapter : public testing::Test {
 protected:
  Adapter() {
    base_.setInputSource(source_);
    base_.setInputTarget(target_);
  }

  const Result& align(const Pose& guess = Pose::Identity()) {
    base_.align(output_, guess.matrix().cast<float>());
    return own_.getResult();
  }
  static testing::AssertionResult isRight(const Result& result, const Pose& truth = kDriveMotion) {
    return test::isRight(result, truth, 0.04, 0.2);
  }

  Cloud::Ptr source_ = toPcl<Point>(streetPair().source), target_ = toPcl<Point>(streetPair().target);
  Cloud output_;
  Counting<Class> own_;
  Base& base_ = own_;
};

using Classes = testing::Types<MCGICP<Point, Point>, ColorGICP<Point, Point>, CCNDT<Point, Point>, GSICP<Point, Point>>;
TYPED_TEST_SUITE(Adapter, Classes, testing::internal::DefaultNameGenerator);

TYPED_TEST(Adapter, WorksThroughAPointerToTheBase) {
  const typename TypeParam::Ptr own(new TypeParam);
  const Base::Ptr base = own;
  base->setInputSource(this->source_);
  base->setInputTarget(this->target_);
  base->align(this->output_);
  EXPECT_TRUE(base->hasConverged());
  EXPECT_TRUE(this->isRight(own->getResult()));
  EXPECT_EQ(base->getFinalTransformation(), own->getResult().transform.template cast<float>());
  ASSERT_EQ(this->output_.size(), this->source_->size());
  const Point &before = this->source_->back(), &after = this->output_.back();
  EXPECT_TRUE(after.getVector4fMap().isApprox(base->getFinalTransformation() * before.getVector4fMap(), 1e-6F));
  EXPECT_EQ(after.rgba, before.rgba);
}

TYPED_TEST(Adapter, TheFitnessTreeIsBuiltOnFirstUseAndToleratesNaN) {
  this->source_->front().x = this->target_->front().y = NAN;  // Though both claim to be dense.
  ASSERT_TRUE(this->isRight(this->align()));
  const auto& tree = dynamic_cast<detail::LazyKdTree<Point>&>(*this->base_.getSearchMethodTarget());
  EXPECT_FALSE(tree.isBuilt());
  double sum = 0;
  for (std::size_t i = 1; i < this->output_.size(); i += 40) {
    float nearest = HUGE_VALF;
    for (const Point& p : *this->target_)
      nearest = std::min(nearest, (p.getVector3fMap() - this->output_[i].getVector3fMap()).squaredNorm());
    sum += std::min(nearest, 0.1F);
    Indices found(1);
    std::vector<float> squares(1);
    ASSERT_EQ(tree.nearestKSearch(this->output_[i], 1, found, squares), 1);
    ASSERT_NEAR(squares[0], nearest, 1e-4);
  }
  EXPECT_TRUE(tree.isBuilt());
  EXPECT_GT(this->base_.getFitnessScore(0.1), 0);
  EXPECT_LT(this->base_.getFitnessScore(0.1), 40 * sum / static_cast<double>(this->output_.size()));
}

TYPED_TEST(Adapter, AnEmptyOrNullCloudDoesNotLeaveTheLastResultStanding) {
  for (const Cloud::Ptr& nothing : {Cloud::Ptr(new Cloud), Cloud::Ptr()}) {
    for (const bool source : {true, false}) {
      this->base_.setInputSource(this->source_);
      this->base_.setInputTarget(this->target_);
      ASSERT_TRUE(this->align().trusted);
      source ? this->base_.setInputSource(nothing) : this->base_.setInputTarget(nothing);
      EXPECT_EQ(this->align().status, Status::TooFewPoints);
      EXPECT_FALSE(this->base_.hasConverged());
      EXPECT_TRUE(this->base_.getFinalTransformation().isIdentity(0));
      EXPECT_EQ(this->base_.getFitnessScore(), std::numeric_limits<double>::max());
    }
  }
  TypeParam unset;
  unset.align(this->output_);
  EXPECT_EQ(unset.getResult().status, Status::TooFewPoints);
}

TYPED_TEST(Adapter, ACloudRefilledAtTheSamePointerIsReadAgain) {
  ASSERT_TRUE(this->isRight(this->align()));
  *this->source_ = *this->target_;
  this->base_.setInputSource(this->source_);
  EXPECT_TRUE(this->isRight(this->align(), Pose::Identity()));
  *this->target_ = *toPcl<Point>(streetPair().source);
  this->base_.setInputTarget(this->target_);
  EXPECT_TRUE(this->isRight(this->align(), kDriveMotion.inverse()));
}

TYPED_TEST(Adapter, TheResultIncludesTheGuessAndEachRunStartsAfresh) {
  const Pose turn = sim::pose(0, 0, 0, 140);
  this->base_.setInputSource(toPcl<Point>(moved(streetPair().source, turn.inverse())));
  const Result first = this->align(turn);
  EXPECT_TRUE(this->isRight(first, kDriveMotion * turn));
  EXPECT_EQ(this->align(turn).iterations, first.iterations);
  EXPECT_EQ(this->own_.getResult().transform, first.transform);
}

TYPED_TEST(Adapter, TheOutputMayBeTheSourceItself) {
  this->base_.align(*this->source_);
  EXPECT_TRUE(this->isRight(this->own_.getResult()));
  EXPECT_TRUE(this->isRight(this->align(), Pose::Identity()));
}

TYPED_TEST(Adapter, IndicesAreHonouredAndRangeChecked) {
  const std::size_t size = this->source_->size();
  for (int copy = 0; copy < 2; ++copy) *this->source_ += *this->target_;  // Which would outvote the indexed points.
  const pcl::IndicesPtr indices(new Indices(size));
  std::iota(indices->begin(), indices->end(), 0);
  this->base_.setIndices(indices);
  EXPECT_TRUE(this->isRight(this->align()));
  EXPECT_EQ(this->output_.size(), size);
  this->base_.setIndices(0, size, 1, this->target_->size());
  EXPECT_TRUE(this->isRight(this->align(), Pose::Identity()));

  for (const int bad : {-1, 1 << 30}) {
    this->base_.setIndices(pcl::IndicesPtr(new Indices{0, 1, 2, 3, 4, 5, 6, bad}));
    EXPECT_EQ(this->align().status, Status::InvalidInput);
    EXPECT_FALSE(this->base_.hasConverged());
  }
  this->base_.setIndices(indices);
  this->base_.setInputSource(Cloud::Ptr(new Cloud(10, 1)));
  EXPECT_EQ(this->align().status, Status::InvalidInput);
  this->base_.setInputSource(this->source_);
  EXPECT_TRUE(this->isRight(this->align()));
}

TYPED_TEST(Adapter, TheBasesSettersAreReadAtEachAlignment) {
  this->own_.setSearchBudget(0);
  const int usual = this->align().iterations;
  this->base_.setMaximumIterations(1);
  EXPECT_EQ(this->align().iterations, 1);
  EXPECT_FALSE(this->base_.hasConverged());
  this->base_.setMaximumIterations(100);
  this->base_.setTransformationEpsilon(1e-12);
  EXPECT_GE(this->align().iterations, usual);
  EXPECT_TRUE(this->base_.hasConverged());
  this->base_.setTransformationRotationEpsilon(std::cos(0.01));
  this->base_.setMaxCorrespondenceDistance(2.5);
  EXPECT_NEAR(this->own_.getOptions().rotation_epsilon, 0.01, 1e-12);
  EXPECT_EQ(this->own_.getOptions().max_distance, 2.5);
  this->base_.setMaximumIterations(-1);
  EXPECT_THROW(this->align(), std::invalid_argument);
  EXPECT_THROW(this->own_.setVoxelSize(-1), std::invalid_argument);
  EXPECT_EQ(this->own_.getOptions().voxel, 0);
}

TYPED_TEST(Adapter, TakesTheIdentityAsNoGuess) {
  const Pose turn = sim::pose(0, 0, 0, 150);
  this->base_.setInputSource(toPcl<Point>(moved(streetPair().source, turn)));
  EXPECT_TRUE(this->isRight(this->align(), kDriveMotion * turn.inverse()));
  this->own_.setReach(Reach::Near);
  EXPECT_FALSE(this->align().trusted);
}

TYPED_TEST(Adapter, KeptAndSwappedCloudsArePreparedOnce) {
  this->align();
  this->base_.setInputSource(this->source_);
  this->base_.setMaximumIterations(80);
  this->align();
  EXPECT_EQ(this->own_.preparations(), 3U);
  this->own_.swapSourceAndTarget();
  EXPECT_TRUE(this->isRight(this->align(), kDriveMotion.inverse()));
  EXPECT_EQ(this->own_.preparations(), 3U);
  this->own_.setVoxelSize(0.3);
  EXPECT_NEAR(this->align().voxel, 0.3, 0.02);
  EXPECT_EQ(this->own_.preparations(), 5U);
}

TYPED_TEST(Adapter, ASettingThatDoesNotApplyWarnsOnceOnStandardError) {
  this->base_.setRANSACIterations(5);
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  this->align();
  this->align();
  const std::string warnings = testing::internal::GetCapturedStderr();
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_NE(warnings.find("setRANSACIterations"), std::string::npos);
  EXPECT_EQ(warnings.find("setRANSACIterations"), warnings.rfind("setRANSACIterations"));
}

TYPED_TEST(Adapter, TheCallbackSeesEachIterationAndWhatTheRejectorsLeft) {
  const bool has_matches = this->own_.getOptions().method != Method::CCNDT;
  int calls = 0;
  std::size_t matches = 0, odd = 0;
  std::function<Base::UpdateVisualizerCallbackSignature> callback = [&](const Cloud&, const Indices& from, const Cloud&,
                                                                        const Indices& to) {
    ++calls;
    matches += to.size();
    odd += std::count_if(from.begin(), from.end(), [](int index) { return index % 2 == 1; });
  };
  this->base_.registerVisualizationCallback(callback);
  this->base_.addCorrespondenceRejector(
      pcl::make_shared<Sieve>([](const pcl::Correspondence& c) { return c.index_query % 2 == 0; }));
  calls = 0;
  EXPECT_TRUE(this->isRight(this->align()));
  EXPECT_EQ(calls, this->own_.getResult().iterations);
  EXPECT_EQ(matches > 0, has_matches);
  EXPECT_EQ(odd, 0U);
  this->base_.addCorrespondenceRejector(pcl::make_shared<Sieve>([](const pcl::Correspondence&) { return false; }));
  EXPECT_EQ(this->align().converged, !has_matches);
}

}  // namespace
}  // namespace mcreg::test
