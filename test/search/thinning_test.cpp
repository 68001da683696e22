#include <mcreg/search/downsample.h>
#include <mcreg/search/thinning.h>

#include "support/clouds.h"

namespace mcreg::test {
namespace {

using detail::readingStep;
using detail::thinned;

const ChannelCloud& denseFrame() {
  static const ChannelCloud kFrame = sim::DepthCamera{640, 480}.scan(sim::room(), sim::camera(kDeskView), 1).cloud;
  return kFrame;
}

TEST(Thinning, AViewHoldsEveryStepthPointWithItsChannels) {
  const ChannelCloud cloud = randomCloud(10, 1, 1);
  const CloudView view = thinned(cloud, 3);
  ASSERT_EQ(view.size, 4U);
  for (std::size_t i = 0; i < view.size; ++i) {
    EXPECT_EQ(detail::positionAt(view, i), cloud.position(3 * i));
    EXPECT_EQ(detail::address(view.channels[0].column, i), static_cast<const void*>(cloud.channel(0) + 3 * i));
  }
}

TEST(Thinning, ADenseFrameIsReadInPartAndKeepsNineVoxelsInTen) {
  for (const double voxel : {0.06, 0.12}) {
    const std::size_t step = readingStep(denseFrame(), voxel);
    EXPECT_GT(step, 1U);
    const auto kept = static_cast<double>(downsample(thinned(denseFrame(), step), voxel).size());
    EXPECT_GT(kept, 0.9 * static_cast<double>(downsample(denseFrame(), voxel).size())) << voxel;
  }
}

TEST(Thinning, ASmallASparseAndAnUnorderedCloudAreReadWhole) {
  EXPECT_EQ(readingStep(sim::DepthCamera{}.scan(sim::room(), sim::camera(kDeskView), 1).cloud, 0.1), 1U);
  EXPECT_EQ(readingStep(denseFrame(), 0.002), 1U);
  EXPECT_EQ(readingStep(randomCloud(300000, 0, 1), 0.1), 1U);
}

}  // namespace
}  // namespace mcreg::test
