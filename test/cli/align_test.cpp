#include <mcreg/version.h>

#include "cli/command.h"
#include "support/sample_fields.h"

namespace mcreg::test {
namespace {

using testing::AllOf;
using testing::Not;

TEST_F(Command, JsonIsOneObjectWithEveryField) {
  save(roomPair());
  const Outcome outcome = run("align a.pcd b.pcd --json");
  EXPECT_EQ(outcome.code, 0);
  EXPECT_EQ(outcome.errors, "");
  EXPECT_TRUE(isNear(outcome.transform(), roomPair().truth, 0.004, 0.1));
  const nlohmann::json json = outcome.json();
  for (const char* key :
       {"status", "converged", "trusted", "iterations", "overlap", "rmse", "covariance", "weak_directions", "time_ms"})
    EXPECT_TRUE(json.contains(key)) << key;
  EXPECT_EQ(json["costs"].size(), json["iterations"].get<std::size_t>());
  EXPECT_EQ(run("align a.pcd b.pcd --json --threads 1").transform(), outcome.transform());
}

TEST_F(Command, TheSummaryIsPlainWordsAndTheExitCodeIsTheVerdict) {
  const Pair wall = wallPair(sim::mosaic(0.15, 1));
  save(wall);
  save("truth.txt", wall.truth);
  const Outcome held = run("align a.pcd b.pcd --reference truth.txt"), lost = run("align a.pcd b.pcd --channels none");
  EXPECT_EQ(held.code, 0);
  EXPECT_THAT(held.out, AllOf(testing::StartsWith("Trusted"), HasSubstr("colour"), HasSubstr("from the reference"),
                              Not(HasSubstr("\033"))));
  EXPECT_EQ(lost.code, 1);
  EXPECT_THAT(lost.out, AllOf(HasSubstr("degenerate"), HasSubstr("sliding along"), HasSubstr("turning about")));
}

TEST_F(Command, TheSensorsPlaceAndTheMinimumRangeCanBeGiven) {
  save(roomPair());
  EXPECT_TRUE(isNear(run("align a.pcd b.pcd --json --source-sensor none --target-sensor 0,0,0").transform(),
                     roomPair().truth, 0.004, 0.1));
  expectRefusal("align a.pcd b.pcd --source-sensor 1,2", "--source-sensor");
  // Ranges count from the stated place, and from there the whole room is farther than 50 m.
  expectRefusal("align a.pcd b.pcd --min-range 50", "0 valid points");
  EXPECT_EQ(run("align a.pcd b.pcd --min-range 50 --source-sensor 0,0,-60 --target-sensor 0,0,-60 --channels none "
                "--json")
                .json()
                .at("converged"),
            true);
}

TEST_F(Command, TheOutputIsTheMovedSourceWithEveryField) {
  save(roomPair());
  ASSERT_EQ(run("align a.pcd b.pcd --output moved.pcd").code, 0);
  const io::CloudFile before = io::readCloud(folder_ / "a.pcd"), after = io::readCloud(folder_ / "moved.pcd");
  ASSERT_EQ(after.data.size(), before.data.size());
  EXPECT_LT((detail::positionAt(after.view(), 99) - roomPair().truth * detail::positionAt(before.view(), 99)).norm(),
            0.005);
  EXPECT_EQ(detail::valueAt(after.view().channels.at(1).column, 99),
            detail::valueAt(before.view().channels[1].column, 99));
  EXPECT_TRUE(after.viewpoint.matrix().isIdentity());
  EXPECT_LT((after.view().sensor - roomPair().truth.translation()).norm(), 0.005);
}

TEST_F(Command, AScanAlignsToAModelOfEightCorners) {
  write("box.obj",
        "v 0 0 0\nv 5 0 0\nv 5 3 0\nv 0 3 0\nv 0 0 2\nv 5 0 2\nv 5 3 2\nv 0 3 2\n"
        "f 1 2 3 4\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n");
  const Pose place = sim::pose(2, 1, 1.2, 5);
  save("scan.pcd",
       sim::Lidar{64, 360, -50, 50, 360, 20, 0.002}.scan({sim::box({0, 0, 0}, {5, 3, 2}, kBlank)}, place, 1).cloud);
  save("guess.txt", sim::pose(2.1, 0.9, 1.1));
  ASSERT_EQ(run("align scan.pcd box.obj --guess guess.txt --output moved.ply").code, 0);
  EXPECT_LT((io::readCloud(folder_ / "moved.ply").view().sensor - place.translation()).norm(), 0.005);
}

TEST_F(Command, InfoDescribesEvenTwoPointsAsJson) {
  write("two.csv", "id,a,b,c,intensity\n1,1,2,3,7\n2,3,4,5,7\n3,0,0,0,7\n");
  expectRefusal("info two.csv", "--columns");
  EXPECT_EQ(run("info two.csv --columns a,b,c --json").json(),
            nlohmann::json::parse(R"({"scans": 1, "points": 2, "centroid": [2, 3, 4], "channels": ["intensity"]})"));
  EXPECT_THAT(run("info two.csv --columns 2,3").out, HasSubstr("2 are valid"));
  saveDrive(2);
  EXPECT_EQ(run("info drive --json").json().at("scans"), 2);
}

TEST_F(Command, GuessMaskAndPriorAreHonoured) {
  save(wallPair(kBlank));
  save("pose.txt", sim::pose(0.25, 0, 0));
  EXPECT_TRUE(isNear(run("align a.pcd b.pcd --json --guess pose.txt").transform(), sim::pose(0.25, 0, 0), 0.005, 0.1));
  const Outcome fused = run("align a.pcd b.pcd --json --prior pose.txt --prior-sigma 0.02,1");
  EXPECT_NEAR(fused.transform()(0, 3), 0.25, 0.005);
  EXPECT_NEAR(fused.json()["covariance"][3][3].get<double>(), 4e-4, 1e-5);
  const Outcome masked = run("align a.pcd b.pcd --json --dof z,roll,pitch");
  EXPECT_EQ(masked.code, 0);
  EXPECT_NEAR(masked.transform()(0, 3), 0, 1e-12);
}

TEST_F(Command, ChannelsAreThoseThatBothHaveAndItSaysSo) {
  const Pair wall = wallPair(sim::mosaic(0.15, 1));
  CloudView source = wall.source, target = wall.target;
  const float constant = 3;
  source.channels = {{"heat", source.channels[0].column}, {"intensity", Column::of(&constant, 0)}};
  target.channels.insert(target.channels.end(),
                         {{"Heat", target.channels[0].column}, {"intensity", Column::of(&constant, 0)}});
  save("a.pcd", source);
  save("b.pcd", target);
  EXPECT_THAT(run("align a.pcd b.pcd").errors,
              AllOf(HasSubstr("only b.pcd has colour"), HasSubstr("constant or mere noise: intensity")));
  EXPECT_TRUE(isNear(run("align a.pcd b.pcd --json --channels HEAT").transform(), wall.truth, 0.005, 0.2));
  expectRefusal("align a.pcd b.pcd --channels rgb", "a.pcd: it has no colour");
}

TEST_F(Command, BadUsageAndInputAreRefusedWithAReason) {
  save(roomPair());
  write("bare.pcd", pcd(xyz()));
  write("empty.pcd", "");
  write("scaled.txt", "2 0 0 0 0 2 0 0 0 0 2 0");
  const std::string source = read("a.pcd");
  const char* const cases[][2] = {{"algin a.pcd b.pcd", "did you mean align?"},
                                  {"align a.pcd b.pcd --voxl 1", "did you mean --voxel?"},
                                  {"align a.pcd b.pcd --method ccdnt", "did you mean ccndt?"},
                                  {"align a.pcd", "usage: mcreg align SOURCE TARGET"},
                                  {"align a.pcd b.pcd --voxel", "--voxel"},
                                  {"align a.pcd b.pcd --voxel 0,02", "--voxel takes a number"},
                                  {"align a.pcd b.pcd --voxel -1", "--voxel must be"},
                                  {"align a.pcd b.pcd --voxel nan", "--voxel takes"},
                                  {"align a.pcd b.pcd --voxel 500", "a.pcd: "},
                                  {"align a.pcd b.pcd --threads 1.5", "--threads takes"},
                                  {"align a.pcd b.pcd --prior scaled.txt", "--prior goes with"},
                                  {"align a.pcd b.pcd --guess scaled.txt", "scaled.txt: it is not a rigid motion"},
                                  {"align absent.pcd b.pcd", "absent.pcd: cannot read"},
                                  {"align a.pcd empty.pcd --json", "empty.pcd: the file is empty"},
                                  {"align a.pcd bare.pcd --method ccndt", "bare.pcd: it shares no colour"},
                                  {"align a.pcd b.pcd --output ./a.pcd", "would overwrite an input"},
                                  {"align a.pcd b.pcd --output c.pcd --report c.pcd", "would overwrite"},
                                  {"align a.pcd b.pcd --output absent/c.pcd", "absent/c.pcd: cannot write"},
                                  {"align a.pcd b.pcd --output c.obj", ".pcd or .ply"},
                                  {"align a.pcd b.pcd --report /dev/full", "No space left"}};
  for (const auto& [line, words] : cases) expectRefusal(line, words);
  EXPECT_EQ(read("a.pcd"), source);
  EXPECT_FALSE(fs::exists(folder_ / "c.pcd"));
}

TEST_F(Command, HelpVersionAndInfo) {
  EXPECT_EQ(run("--version").out, "mcreg " MCREG_VERSION "\n");
  for (const std::string name : {"align", "compare", "ground", "info", "odometry", "slam", "graph"}) {
    EXPECT_THAT(run("--help").out, HasSubstr("  " + name + ' '));
    EXPECT_THAT(run(name + " --help").out, HasSubstr("Examples:\n  mcreg " + name));
  }
  write("a.pcd", pcd(xyz() + filler("ring", 2, 1), "binary", 3));
  EXPECT_THAT(run("info a.pcd").out, AllOf(HasSubstr("12 are valid, organized as 4 x 3"),
                                           HasSubstr("ring (uint16): always 5"), HasSubstr("x (float32): -2.25 to 3")));
}

TEST_F(Command, CompareRunsTheMethodsThatApply) {
  save(roomPair());
  EXPECT_THAT(run("compare a.pcd b.pcd").out,
              AllOf(HasSubstr("color-icp"), HasSubstr("ccndt"), Not(HasSubstr("gsicp"))));
  save(streetPair());
  const nlohmann::json all = run("compare a.pcd b.pcd --channels none --json").json();
  EXPECT_EQ(all.size(), 3U);
  EXPECT_TRUE(all.at("gsicp").at("trusted").get<bool>());
}

TEST_F(Command, GroundLabelsEveryPointInOrder) {
  const ChannelCloud scan =
      extended(streetPair().source, {{0, 0, 0}, {10, 0.2, -1.8}, {10, 0.2, -0.5}, {10, 0.2, 1.5}});
  save("a.pcd", scan);
  save("wall.pcd", roomPair().source);
  ASSERT_EQ(run("ground a.pcd --labels labels.txt --output coloured.ply").code, 0);
  EXPECT_EQ(read("labels.txt").size(), 2 * scan.size());
  EXPECT_THAT(read("labels.txt"), testing::EndsWith("\n3\n0\n1\n2\n"));
  EXPECT_EQ(io::readCloud(folder_ / "coloured.ply").view().channels.size(), 3U);
  EXPECT_EQ(run("ground wall.pcd").code, 1);
}

TEST_F(Command, RecordedSamplesAlignWithNoFlags) {
  const fs::path samples = fs::path(MCREG_DATA) / "samples";
  if (!fs::exists(samples)) GTEST_SKIP() << "no recorded scans in " << samples << "; set MCREG_DATA when configuring";
  fs::create_directory_symlink(samples, folder_ / "s");
  for (const std::string method : {"mcgicp", "gsicp"}) {
    const Outcome outcome = run("align s/hdl32_source.pcd s/hdl32_target.pcd --json --method " + method);
    EXPECT_EQ(outcome.code, 0);
    EXPECT_TRUE(isNear(outcome.transform(), Pose(io::readPose(samples / "hdl32_reference.txt")), 0.05, 0.5));
  }
  EXPECT_EQ(run("align s/bun0.pcd s/bun4.pcd").code, 0);
  EXPECT_EQ(run("align s/frame_*").code, 0);
}

}  // namespace
}  // namespace mcreg::test
