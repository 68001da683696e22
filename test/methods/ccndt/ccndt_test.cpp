#include "support/aligning.h"

namespace mcreg::test {
namespace {

TEST(Ccndt, AlignsARoomAndAWall) {
  const Pair wall = wallPair(sim::mosaic(0.15, 1));
  EXPECT_TRUE(isRight(align(roomPair(), optionsFor(Method::CCNDT)), roomPair().truth, 0.005, 0.15));
  EXPECT_TRUE(isRight(align(wall, optionsFor(Method::CCNDT)), wall.truth, 0.005, 0.15));
}

TEST(Ccndt, AsPublishedItNeedsANearStartWhichAnnealingDoesNot) {
  const Options paper = optionsFor(Method::CCNDT, Preset::Paper);
  const Pair near = cameraPair(sim::room(), kDeskView, sim::pose(0.01, 0.01, 0, 0.3)),
             far = cameraPair(sim::room(), kDeskView, sim::pose(0.2, 0.2, 0.1, 8));
  EXPECT_TRUE(isRight(align(near, paper), near.truth, 0.005, 0.15));
  EXPECT_FALSE(align(far, paper).trusted);
  Options annealed = optionsFor(Method::CCNDT);
  annealed.search_budget = 0;
  EXPECT_TRUE(isRight(align(far, annealed), far.truth, 0.006, 0.2));
}

TEST(Ccndt, WorksInLabAndOnIntensityAlone) {
  Options lab = optionsFor(Method::CCNDT);
  lab.channels.color_space = ColorSpace::Lab;
  EXPECT_TRUE(isRight(align(roomPair(), lab), roomPair().truth, 0.006, 0.2));
  const Result result = align(streetPair(), optionsFor(Method::CCNDT));
  EXPECT_TRUE(isRight(result, kDriveMotion, 0.03, 0.15));
  EXPECT_EQ(result.channels, std::vector<std::string>{"intensity"});
}

TEST(Ccndt, OneColourOrTooFewClustersPointsToMcgicp) {
  Options few = optionsFor(Method::CCNDT);
  few.clusters.max_clusters = 3;
  for (const Result& result : {align(wallPair(kBlank), optionsFor(Method::CCNDT)), align(roomPair(), few)}) {
    EXPECT_EQ(result.status, Status::TooFewClusters);
    EXPECT_THAT(result.message, testing::HasSubstr("MCGICP"));
    EXPECT_FALSE(result.converged);
  }
  const ChannelCloud bare = randomCloud(1000, 0, 1);
  EXPECT_EQ(mcreg::align(bare, bare, few).status, Status::NoChannels);
}

}  // namespace
}  // namespace mcreg::test
