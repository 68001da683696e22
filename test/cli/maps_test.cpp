// Saved maps, and the runs that use them.
#include <mcreg/io/maps.h>

#include "cli/command.h"
#include "slam/map_contents.h"

namespace mcreg::test {
namespace {

/// A map of the first 14 scans in monday/, and scans 8 to 23 in later/.
class SavedMaps : public Command {
 protected:
  SavedMaps() {
    saveDrive(24);
    shell(
        "mkdir early later; for i in $(seq 0 13); do cp drive/scan$i.pcd early; done; "
        "for i in $(seq 8 23); do cp drive/scan$i.pcd later; done");
    EXPECT_EQ(run("slam early --out monday").code, 0);
  }

  void expectLaterPoses(const std::string& folder) const {
    const io::Trajectory found = io::readTrajectory(folder_ / folder / "poses_kitti.txt");
    ASSERT_EQ(found.poses.size(), 16U);
    for (int i = 0; i < 16; ++i) EXPECT_TRUE(isNear(found.poses[i], sim::pose(8 + i, 0, 0), 0.1, 0.3)) << folder << i;
  }

  std::ptrdiff_t filesIn(const std::string& folder) const {
    return std::distance(fs::directory_iterator(folder_ / folder), {});
  }
};

TEST_F(SavedMaps, ALaterRunIsFollowedInOneOrExtendsItInPlace) {
  save("guess.txt", sim::pose(8.4, -0.3, 0, 6));
  EXPECT_EQ(run("odometry later --map monday --guess guess.txt --out followed --json").json().at("trusted_scans"), 16);
  expectLaterPoses("followed");
  ASSERT_EQ(run("slam later --resume monday --out tuesday --report report.html").code, 0);
  expectLaterPoses("tuesday");
  EXPECT_EQ(io::loadMap(folder_ / "tuesday").contents->scans, 30U);
  EXPECT_GT(io::readCloud(folder_ / "tuesday/map.pcd").size(), io::readCloud(folder_ / "monday/map.pcd").size());

  ASSERT_EQ(run("slam later --resume monday --out monday --threads 1").code, 0);
  EXPECT_EQ(read("monday/manifest.json"), read("tuesday/manifest.json"));
  EXPECT_EQ(filesIn("monday/keyframes"), 2);
}

TEST_F(SavedMaps, LoadingAndSavingLosesNothingAndAFailedSaveKeepsTheOldMap) {
  const std::string manifest = read("monday/manifest.json");
  io::saveMap(folder_ / "copy", io::loadMap(folder_ / "monday"));
  for (const char* key : {"points_crc32", "keyframes", "edges", "world", "channels"})
    EXPECT_EQ(nlohmann::json::parse(read("copy/manifest.json")).at(key), nlohmann::json::parse(manifest).at(key));

  const Outcome outcome = shell("ulimit -f 100; '" MCREG_COMMAND "' slam later --resume monday --out monday");
  EXPECT_EQ(outcome.code, 2);
  EXPECT_THAT(outcome.errors, HasSubstr("what --resume needs"));
  EXPECT_EQ(read("monday/manifest.json"), manifest);
  EXPECT_EQ(io::loadMap(folder_ / "monday").contents->scans, 14U);
  EXPECT_EQ(filesIn("monday/keyframes"), 2);
}

TEST_F(SavedMaps, ABrokenNewerOrOlderOneIsNamed) {
  const std::string manifest = read("monday/manifest.json"), resume = "slam later --resume monday --out out";
  write("monday/manifest.json", replaced(manifest, "\"version\": 1", "\"version\": 2"));
  expectRefusal(resume, "use a newer mcreg");
  write("monday/manifest.json", manifest.substr(0, 300));
  expectRefusal(resume, "it is broken");
  write("monday/manifest.json", replaced(manifest, "\"voxel\": ", "\"voxel\": -"));
  expectRefusal(resume, "\"voxel\" has a value that makes no sense");
  write("monday/manifest.json", manifest);
  const std::string points = "monday/keyframes/" + nlohmann::json::parse(manifest).at("files").get<std::string>();
  std::string bytes = read(points + ".pcd");
  bytes[5000] ^= 1;
  write(points + ".pcd", bytes);
  expectRefusal(resume, "checksum");

  shell("rm -r monday/manifest.json monday/keyframes");
  expectRefusal(resume, "it lacks manifest.json and keyframes/");
  EXPECT_EQ(run("odometry later --map monday --out followed").code, 0);
  expectLaterPoses("followed");
  save("guess.txt", Pose::Identity());
  expectRefusal("odometry later --guess guess.txt --out out", "needs --map or --resume");
}

}  // namespace
}  // namespace mcreg::test
