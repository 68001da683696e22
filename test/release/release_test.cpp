// What the releases promised: their flags, their JSON keys, and the files that they wrote, all of simulated scans.
#include <mcreg/io/maps.h>

#include "cli/command.h"

namespace mcreg::test {
namespace {

using nlohmann::json;

class Release : public Command {
 protected:
  fs::path stored(const std::string& name) const { return fs::path(MCREG_RELEASES) / release_ / "files" / name; }
  std::string quoted(const std::string& name) const { return " '" + stored(name).string() + "'"; }
  json storedJson(const std::string& name) const { return json::parse(read(stored(name))); }

  std::string release_ = "1.0";
};

/// Every key of `then` is in `now`, with the same kind of value.
void expectKeysStand(const json& then, const json& now) {
  for (const auto& [key, value] : then.items()) {
    SCOPED_TRACE(key);
    ASSERT_TRUE(now.contains(key));
    EXPECT_STREQ(now[key].type_name(), value.type_name());
    if (value.is_object()) expectKeysStand(value, now[key]);
  }
}

TEST_F(Release, EveryFlagIsStillTaken) {
  std::istringstream list(read(MCREG_RELEASES "/1.0/flags.txt") + read(MCREG_RELEASES "/1.1/flags.txt"));
  int count = 0;
  for (std::string line; std::getline(list, line); ++count) {
    std::istringstream words(line);
    std::string command, flag, value;
    words >> command >> flag >> value;
    const Outcome outcome = run(command.append(" " + flag).append(value.empty() ? "" : " 1").append(" --help"));
    EXPECT_EQ(outcome.code, 0) << line << ": " << outcome.errors;
  }
  EXPECT_EQ(count, 108 + 149);
}

TEST_F(Release, EveryNamedValueIsStillTaken) {
  for (const char* flags :
       {"--method mcgicp --preset default --color-space rgb --dof all --channels rgb", "--method gicp --dof planar",
        "--method color-gicp --preset paper --color-space hsv --dof translation", "--method gsicp --channels none",
        "--method color-icp --color-space yuv --dof rotation",
        "--method ccndt --color-space lab --dof x,y,z,roll,pitch,yaw"}) {
    const Outcome outcome = run("align" + quoted("aligned.ply") + quoted("target.pcd") + " " + flags);
    EXPECT_THAT(outcome.code, testing::AnyOf(0, 1)) << flags << ": " << outcome.errors;
  }
}

TEST_F(Release, EveryJsonKeyAndStatusStands) {
  save(streetPair());
  expectKeysStand(storedJson("align.json"), run("align a.pcd b.pcd --json").json());
  expectKeysStand(storedJson("compare.json"), run("compare a.pcd b.pcd --json").json());
  expectKeysStand(storedJson("ground.json"), run("ground a.pcd --json").json());
  expectKeysStand(storedJson("graph.json"), run("graph --json" + quoted("graph.g2o")).json());
  std::string names;
  for (int status = 0; status < 15; ++status) names.append(toString(static_cast<Status>(status))).append(" ");
  EXPECT_EQ(names,
            "ok not_run invalid_input too_few_points no_channels too_few_clusters no_ground no_obstacles "
            "iteration_limit low_overlap surfaces_disagree channels_disagree degenerate ambiguous prior_conflict ");
}

TEST_F(Release, ItsCloudsOpenWhole) {
  const io::CloudFile source = io::readCloud(stored("aligned.ply")), target = io::readCloud(stored("target.pcd"));
  EXPECT_EQ(source.size(), 2000U);
  EXPECT_EQ(target.size(), 2000U);
  const Result result = mcreg::align(source.view(), target.view());
  EXPECT_TRUE(isRight(result, Pose::Identity(), 0.01, 0.3));  // The source was written aligned.
  EXPECT_THAT(result.channels, testing::ElementsAre("red", "green", "blue"));
  const io::CloudFile map = io::readCloud(stored("map.pcd"));
  EXPECT_EQ(map.size(), 3414U);
  EXPECT_EQ(map.view().channels.at(0).name, "intensity");
}

TEST_F(Release, ItsPosesAndGraphOpenWhole) {
  const Pose truth = sim::pose(1.5, 0.3, 0, 4, 1, -1);
  EXPECT_TRUE(isNear(io::readPose(stored("truth.txt")), truth, 1e-9, 1e-5));
  const io::Trajectory kitti = io::readTrajectory(stored("poses_kitti.txt")),
                       tum = io::readTrajectory(stored("poses_tum.txt"));
  const slam::PoseGraph graph = io::readG2o(stored("graph.g2o"));
  EXPECT_TRUE(isNear(kitti.poses.at(1), truth, 0.1, 0.5));
  EXPECT_THAT(tum.times, testing::ElementsAre(0, 0.1));
  for (const Eigen::Matrix4d& pose : {tum.poses.at(1), graph.vertices.at(1).pose, graph.edges.at(0).measurement})
    EXPECT_TRUE(pose.isApprox(kitti.poses.at(1), 1e-9));
  EXPECT_EQ(graph.edges.at(0).information(5, 5), 27591.8998213569);
}

TEST_F(Release, TheSameDrivabilityMapGivesTheSameFiles) {
  const std::string picture = read(stored("drivability.pgm"));
  slam::DrivabilityMap map;
  map.width = 330;
  map.height = 326;
  map.resolution = 0.25;
  map.origin = {-40.5, -40.5};
  const std::map<int, slam::Drivability> kinds = {{205, slam::Drivability::Unknown},
                                                  {254, slam::Drivability::Free},
                                                  {230, slam::Drivability::Overhang},
                                                  {0, slam::Drivability::Blocked}};
  for (std::size_t i = 0; i < map.width * map.height; ++i) {  // The picture's last row is the map's first.
    const std::size_t at = picture.size() - (i / map.width + 1) * map.width + i % map.width;
    map.cells.push_back(kinds.at(static_cast<unsigned char>(picture[at])));
  }
  const std::vector<io::Output> outputs = io::encodeDrivability("drivability", map);
  ASSERT_EQ(outputs.size(), 2U);
  for (const io::Output& output : outputs) EXPECT_TRUE(output.contents == read(stored(output.path))) << output.path;
}

class SecondRelease : public Release {
 protected:
  SecondRelease() { release_ = "1.1"; }
};

TEST_F(SecondRelease, EveryJsonKeyNamedValueAndColumnStands) {
  save(streetPair());
  saveDrive(3);
  const std::pair<const char*, const char*> commands[] = {{"align.json", "align a.pcd b.pcd --reach near"},
                                                          {"compare.json", "compare a.pcd b.pcd --reach anywhere"},
                                                          {"info.json", "info a.pcd"},
                                                          {"odometry.json", "odometry drive --out run"},
                                                          {"slam.json", "slam drive --out run"}};
  for (const auto& [file, line] : commands)
    expectKeysStand(storedJson(file), run(std::string(line) + " --json").json());

  run("merge a.pcd b.pcd --out merged");
  const std::string table = read(stored("scans.csv")), columns = table.substr(0, table.find('\n'));
  EXPECT_THAT(read("run/scans.csv"), testing::StartsWith(columns));
  EXPECT_THAT(read("merged/scans.csv"), testing::StartsWith(columns));
}

TEST_F(SecondRelease, ItsLasAndItsSensorCommentOpenWhole) {
  // Both are the first release's aligned.ply, moved to the pose in motion.txt.
  const io::CloudFile original = io::readCloud(MCREG_RELEASES "/1.0/files/aligned.ply");
  const Pose motion(io::readPose(stored("motion.txt")));
  for (const char* name : {"moved.las", "moved.pcd"}) {
    const io::CloudFile file = io::readCloud(stored(name));
    ASSERT_EQ(file.size(), original.size()) << name;
    const CloudView then = original.view(), now = file.view();
    for (std::size_t i = 0; i < file.size(); ++i) {
      ASSERT_LT((detail::positionAt(now, i) - motion * detail::positionAt(then, i)).norm(), 0.002) << name;
      ASSERT_NEAR(detail::valueAt(detail::findChannel(now, "red")->column, i),
                  detail::valueAt(then.channels.at(0).column, i), 1e-6);
    }
  }
  EXPECT_LT((io::readCloud(stored("moved.pcd")).view().sensor - motion * original.view().sensor).norm(), 1e-4);
}

}  // namespace
}  // namespace mcreg::test
