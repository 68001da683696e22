#include <mcreg/io/sequence.h>

#include "support/clouds.h"
#include "support/files.h"
#include "support/pictures.h"
#include "support/sample_fields.h"

namespace mcreg::test {
namespace {

using Sequences = WithFiles;

TEST_F(Sequences, DepthBecomesPointsByThePinholeModel) {
  const io::Image depth = io::readImage(write("d.png", depthPng())),
                  color = io::readImage(write("c.png", colorPng(51)));
  const ChannelCloud cloud = io::depthToCloud(depth, &color, {100, 50, 1, 0.5, 5000}, 4);
  ASSERT_EQ(cloud.size(), 6U);
  EXPECT_TRUE(cloud.position(1).isApprox(Eigen::Vector3d(0.02, -0.02, 2), 1e-6));
  EXPECT_FLOAT_EQ(cloud.channel(2)[1], 0.2F);
  EXPECT_THROW(io::depthToCloud(color, nullptr, {100, 50, 1, 0.5}), std::invalid_argument);
}

TEST_F(Sequences, PointsOutsideThePictureHaveNoColour) {
  const io::Image picture = io::readImage(write("a.jpg", jpeg(102)));
  const Eigen::Matrix<double, 3, 4> projection =
      (Eigen::Matrix<double, 3, 4>() << 8, 0, 8, 0, 0, 8, 8, 0, 0, 0, 1, 0).finished();
  const ChannelCloud colored =
      io::colorScan(extended({}, {{0.5, 0, 1}, {3, 0, 1}, {-0.5, 0, -1}}), picture, projection);
  EXPECT_NEAR(colored.channel(1)[0], 0.4, 0.01);
  EXPECT_TRUE(std::isnan(colored.channel(1)[1]));
  EXPECT_TRUE(std::isnan(colored.channel(1)[2]));
}

TEST_F(Sequences, BrokenPicturesAreRefused) {
  std::string huge = jpeg(9);
  huge.replace(huge.find("\xFF\xC0") + 5, 4, "\xEA\x60\xEA\x60");
  const std::pair<std::string, const char*> cases[] = {{depthPng().substr(0, 90), "truncated"},
                                                       {jpeg(9).substr(0, jpeg(9).size() - 5), "broken"},
                                                       {huge, "above the limit"},
                                                       {"GIF89a", "not a PNG or JPEG"}};
  for (const auto& broken : cases)
    EXPECT_THAT(complaintOf([&] { io::readImage(write("a.png", broken.first)); }), HasSubstr(broken.second));
}

TEST_F(Sequences, ADepthScaleThatIsAssumedIsDoubtedOnlyWhereItLooksWrong) {
  const auto notes = [&](const std::string& camera, std::uint16_t near, std::uint16_t far) {
    write("camera.txt", camera);
    write("depth.txt", "1 a.png\n");
    write("a.png", png<std::uint16_t>({0, near, near, near, far, far, far, far}));
    return io::Sequence(folder_).notes();
  };
  EXPECT_THAT(notes("525 525 2 1", 1000, 4000),
              testing::ElementsAre(testing::AllOf(HasSubstr("5000 units a metre"), HasSubstr("0.2 to 0.8 m"),
                                                  HasSubstr("--intrinsics"))));
  EXPECT_THAT(notes("525 525 2 1", 5000, 20000), testing::IsEmpty());
  EXPECT_THAT(notes("525 525 2 1 5000", 1000, 4000), testing::IsEmpty());
}

TEST_F(Sequences, TumPicturesAreAssociatedByTime) {
  write("depth/a", depthPng());
  write("rgb/early", colorPng(51));
  write("rgb/late", colorPng(204));
  write("rgb.txt", "# time file\n1.03 rgb/late\n0.99 rgb\\early\n");
  EXPECT_THAT(complaintOf([&] { io::Sequence(write("depth.txt", "1 depth/a\n").parent_path()); }),
              HasSubstr("camera.txt"));
  const std::vector<std::string> cameras = savedForms("100.5 50 1 0.5 2500\n"),
                                 lists = savedForms("1.0 depth/a\n1.02 depth/a\n5.5 depth/a\n");
  for (std::size_t form = 0; form < lists.size(); ++form) {
    write("camera.txt", cameras[form]);
    write("depth.txt", lists[form]);
    const io::Sequence sequence(folder_);
    ASSERT_EQ(sequence.size(), 3U) << form;
    EXPECT_EQ(sequence.time(1), 1.02);
    EXPECT_EQ(detail::positionAt(sequence.read(0).frame.cloud, 0).z(), 2);
    EXPECT_NEAR(detail::valueAt(sequence.read(0).frame.cloud.channels.at(0).column, 0), 0.2, 1e-6);
    EXPECT_NEAR(detail::valueAt(sequence.read(1).frame.cloud.channels.at(0).column, 0), 0.8, 1e-6);
    EXPECT_TRUE(sequence.read(2).frame.cloud.channels.empty());
  }
}

TEST_F(Sequences, KittiScansAreColouredWhereThereIsAPicture) {
  write("velodyne/000000.bin", records(xyz() + intensity()));
  write("velodyne/000001.bin", records(xyz() + intensity()));
  write("image_2/000000.jpg", jpeg(102));
  write("times.txt", "0.0\n0.25\n");
  for (const std::string& form :
       savedForms("P0: 1\nP2: 0.5 0 0 8 0 0.5 0 8 0 0 0 1\nTr: 1 0 0 -0.5 0 1 0 0 0 0 1 0\n")) {
    write("calib.txt", form);
    const io::Sequence sequence(folder_);
    EXPECT_EQ(sequence.time(1), 0.25);
    const io::Sequence::Loaded first = sequence.read(0);
    EXPECT_EQ(detail::channelNames(first.frame.cloud), (std::vector<std::string>{"red", "green", "blue", "intensity"}));
    EXPECT_NEAR(detail::valueAt(first.frame.cloud.channels[0].column, 3), 0.4, 0.01);
    EXPECT_EQ(sequence.read(1).frame.cloud.channels.size(), 1U);
  }
}

TEST_F(Sequences, TheLargestDepthIsNoneAndColourMayBeLarger) {
  const io::Image depth{2, 1, 1, 16, {65535, 2000}}, grey{4, 2, 1, 8, {0, 0, 51, 51, 0, 0, 51, 51}};
  const ChannelCloud cloud = io::depthToCloud(depth, &grey, {1, 1, 0, 0, 1000});
  ASSERT_EQ(cloud.size(), 1U);
  EXPECT_FLOAT_EQ(cloud.channel(0)[0], 0.2F);
}

TEST_F(Sequences, AJpegWithPaddingOrNoEndIsWhole) {
  const std::string whole = jpeg(102), body = whole.substr(0, whole.size() - 2);
  for (const std::string& bytes : {body, whole.substr(0, 20) + "xx" + whole.substr(20)})
    EXPECT_EQ(io::readImage(write("a.jpg", bytes)).samples, io::readImage(write("b.jpg", whole)).samples);
}

TEST_F(Sequences, FoldersOfPicturesCountMillimetresByAnyKindOfIntrinsics) {
  for (const std::string name : {"9", "10"}) {
    write("depth/" + name + ".png", depthPng());
    write("color/" + name + ".png", colorPng(51));
  }
  const std::pair<std::string, std::string> lenses[] = {
      {"camera_intrinsic.json", R"({"intrinsic_matrix": [100, 0, 0, 0, 50, 0, 1, 0.5, 1]})"},
      {"intrinsic/intrinsic_depth.txt", "100 0 1 0\n0 50 0.5 0\n0 0 1 0\n0 0 0 1\n"}};
  for (const auto& [name, text] : lenses) {
    write(name, text);
    const io::Sequence sequence(folder_);
    EXPECT_EQ(sequence.path(1).filename(), "10.png");
    const io::Sequence::Loaded scan = sequence.read(0);
    EXPECT_TRUE(detail::positionAt(scan.frame.cloud, 1).isApprox(Eigen::Vector3d(0.1, -0.1, 10), 1e-6)) << name;
    EXPECT_EQ(scan.frame.cloud.channels.size(), 3U);
  }
}

TEST_F(Sequences, KittiRawHasDatesAndACalibrationMayLackTr) {
  for (const std::string name : {"raw/velodyne_points/data/0", "raw/velodyne_points/data/1", "odometry/velodyne/0"})
    write(name + ".bin", records(xyz() + intensity()));
  write("raw/velodyne_points/timestamps.txt", "2011-09-26 13:02:59.950000000\n2011-09-26 13:03:00.050000000\n");
  EXPECT_NEAR(io::Sequence(folder_ / "raw").time(1), 1317042180.05, 1e-6);
  write("odometry/image_2/0.jpg", jpeg(102));
  write("odometry/calib.txt", "P2: 0.5 0 0 8 0 0.5 0 8 0 0 0 1\n");
  const io::Sequence sequence(folder_ / "odometry");
  EXPECT_THAT(sequence.notes(), testing::ElementsAre(HasSubstr("no colour")));
  EXPECT_EQ(sequence.read(0).frame.cloud.channels.size(), 1U);
}

TEST_F(Sequences, APlainFolderIsInNaturalOrder) {
  EXPECT_THAT(complaintOf([&] { io::Sequence{folder_}; }), HasSubstr("no scans"));
  const std::vector<std::string> names = {"9.25.pcd", "9.5.pcd", "10.0.pcd", "scan2.ply", "Scan10.PCD"};
  for (const std::string& name : names) write(name, "x");
  write("notes.txt", "x");
  write("._scan2.ply", "x");
  const io::Sequence sequence(folder_);
  ASSERT_EQ(sequence.size(), names.size());
  for (std::size_t i = 0; i < names.size(); ++i) EXPECT_EQ(sequence.path(i).filename(), names[i]);
}

}  // namespace
}  // namespace mcreg::test
