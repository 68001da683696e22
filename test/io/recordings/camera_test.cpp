// Colouring scans from cameras.
#include <mcreg/io/sequence.h>

#include "channels/lens_model.h"
#include "support/cameras.h"
#include "support/files.h"
#include "support/pictures.h"
#include "support/sample_fields.h"

namespace mcreg::test {
namespace {

const sim::Lidar kSharpLidar{32, 720, -25, 25, 360, 50, 0};

sim::Scene paintedRoom() { return {sim::box({-6, -5, -1.5}, {6, 5, 2}, waves(0.5))}; }

io::Picture pictureFrom(const sim::Scene& scene, const Pose& mount, const io::Lens& lens = kWideLens,
                        float exposure = 1) {
  return {photograph(scene, sim::camera(mount), lens, exposure), lens, sim::camera(mount).matrix()};
}

struct Colors {
  double seen = 0;   ///< The share of the points that have a colour.
  double wrong = 0;  ///< The share of those that is off by more than 0.02.
};

Colors judgeColors(const ChannelCloud& cloud, const std::function<Eigen::Vector3f(std::size_t)>& truth) {
  Colors found;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    if (std::isnan(cloud.channel(0)[i])) continue;
    found.seen += 1;
    found.wrong += (cloud.table().vector(3, i) - truth(i)).cwiseAbs().maxCoeff() > 0.02 ? 1 : 0;
  }
  return {found.seen / static_cast<double>(cloud.size()), found.wrong / found.seen};
}

Colors judgeColors(const ChannelCloud& cloud) {
  return judgeColors(cloud, [&](std::size_t i) { return waves(0.5)(cloud.position(i)); });
}

TEST(Lens, ProjectsByOpenCvsFormulasAndBack) {
  const Eigen::Vector3f point(0.6F, -0.4F, 2);
  const detail::LensModel pinhole({500, 400, 320, 240, {-0.2, 0.05, 0.01, -0.02, 0.1, 0.03, 0, 0}}, 640, 480);
  const double radial = (1 - 0.2 * 0.13 + 0.05 * 0.13 * 0.13 + 0.1 * std::pow(0.13, 3)) / (1 + 0.03 * 0.13);
  EXPECT_NEAR(pinhole.project(point)->x(), 320 + 500 * (0.3 * radial - 0.02 * 0.06 - 0.02 * 0.31), 1e-3);
  EXPECT_NEAR(pinhole.project(point)->y(), 240 + 400 * (-0.2 * radial + 0.01 * 0.21 + 0.04 * 0.06), 1e-3);
  EXPECT_TRUE(pinhole.rayThrough(*pinhole.project(point)).isApprox(point.normalized(), 1e-4F));

  const detail::LensModel fisheye({150, 150, 320, 240, {0.01}, true}, 640, 480);
  const Eigen::Vector3f behind(std::sin(1.8F), 0, std::cos(1.8F));
  EXPECT_NEAR(fisheye.project(behind)->x(), 320 + 150 * 1.8 * (1 + 0.01 * 1.8 * 1.8), 1e-2);
  EXPECT_TRUE(fisheye.rayThrough(*fisheye.project(behind)).isApprox(behind, 1e-3F));
}

TEST(Lens, ABarrelDoesNotFoldFarDirectionsIntoThePicture) {
  // x (1 - 0.25 x²) is 0 again at x = 2, which is 63 degrees from the axis.
  EXPECT_FALSE(detail::LensModel({500, 500, 320, 240, {-0.25}}, 640, 480).project({2, 0, 1}));
}

TEST(ColorPoints, TwoFisheyesSeeAllAroundAndOnePinholeOnlyAhead) {
  const ChannelCloud scan = kSharpLidar.scan(paintedRoom(), Pose::Identity(), 1).cloud;
  const io::Lens fisheye{70, 70, 119.5, 79.5, {}, true};
  const ChannelCloud around =
      io::colorPoints(scan, {pictureFrom(paintedRoom(), sim::pose(0.1, 0, 0.1), fisheye),
                             pictureFrom(paintedRoom(), sim::pose(-0.1, 0, 0.1, 180), fisheye)});
  EXPECT_EQ(around.channelNames(), (std::vector<std::string>{"red", "green", "blue", "intensity"}));
  EXPECT_GT(judgeColors(around).seen, 0.9);
  EXPECT_LT(judgeColors(around).wrong, 0.01);
  const Colors ahead = judgeColors(io::colorPoints(scan, {pictureFrom(paintedRoom(), Pose::Identity())}));
  EXPECT_NEAR(ahead.seen, std::atan(1.2) / detail::kPi, 0.005);
  EXPECT_LT(ahead.wrong, 0.01);
}

TEST(ColorPoints, WhatAPillarHidesFromTheCameraDoesNotTakeItsColour) {
  sim::Scene scene = paintedRoom();
  scene.push_back(sim::box({2, -0.3, -1.5}, {2.3, 0.3, 2}, sim::plain(1, 0, 0)));
  const ChannelCloud scan = kSharpLidar.scan(scene, Pose::Identity(), 1).cloud;
  const ChannelCloud colored = io::colorPoints(scan, {pictureFrom(scene, sim::pose(0, 0.4, 0))});
  std::size_t hidden = 0;
  std::size_t red = 0;
  for (std::size_t i = 0; i < scan.size(); ++i) {
    const Eigen::Vector3d p = scan.position(i);
    if (p.x() < 5.9 || p.y() > -0.95 || p.y() < -1.6) continue;  // The camera's shadow on the wall ends at -1.7.
    ++hidden;
    red += colored.channel(0)[i] > 0.8F ? 1 : 0;
  }
  EXPECT_GT(hidden, 100U);
  EXPECT_LT(red, hidden / 20);
  EXPECT_GT(judgeColors(colored).seen, 0.24);
}

TEST(ColorPoints, TwoExposuresMeetInTheMiddle) {
  const ChannelCloud scan = kSharpLidar.scan(paintedRoom(), Pose::Identity(), 1).cloud;
  const Colors found =
      judgeColors(io::colorPoints(scan, {pictureFrom(paintedRoom(), sim::pose(0, 0, 0, 35), kWideLens, 1.4F),
                                         pictureFrom(paintedRoom(), sim::pose(0, 0, 0, -35), kWideLens, 1 / 1.4F)}));
  EXPECT_LT(found.wrong, 0.01);
}

TEST(ColorPoints, EachPointIsCarriedToThePicturesTime) {
  const auto path = [](double time) { return sim::pose(0, 0, 2 * time, 90 * time); };  // A screw has one velocity.
  const Vector6d velocity = (Vector6d() << 0, 0, detail::kPi / 2, 0, 0, 2).finished();
  const sim::Scan sweep = kSharpLidar.sweep(paintedRoom(), path, 1);
  io::Picture picture = pictureFrom(paintedRoom(), path(0.08));
  picture.pose = sim::camera(Pose::Identity()).matrix();
  picture.time = 0.08;
  const auto truth = [&](std::size_t i) { return waves(0.5)(path(sweep.times[i]) * sweep.cloud.position(i)); };
  const ChannelCloud colored = io::colorPoints(sweep.cloud, {picture}, Column::of(sweep.times.data()), velocity);
  EXPECT_LT(judgeColors(colored, truth).wrong, 0.01);
  EXPECT_EQ(colored.position(77), sweep.cloud.position(77));
  EXPECT_GT(judgeColors(io::colorPoints(sweep.cloud, {picture}), truth).wrong, 0.5);
}

TEST(ColorPoints, NonsenseIsRefused) {
  const io::Picture good = pictureFrom(paintedRoom(), Pose::Identity());
  std::vector<io::Picture> bad(4, good);
  bad[0].image = nullptr;
  bad[1].lens.fx = 0;
  bad[2].pose(0, 0) = 2;
  bad[3].time = NAN;
  for (const io::Picture& picture : bad)
    EXPECT_THROW(io::colorPoints(randomCloud(9, 0, 1), {picture}), std::invalid_argument);
  EXPECT_EQ(io::colorPoints(ChannelCloud(), {good}).size(), 0U);
}

class Kitti : public WithFiles {
 protected:
  /// The first point is in a picture of 16 by 16 pixels only after the rectification, a quarter turn about y.
  void saveScan(const std::string& name) const {
    std::string bytes;
    for (int i = 0; i < 12; ++i)
      bytes += bytesOf(-5.0F) + bytesOf(3.0F * static_cast<float>(i)) + bytesOf(0.5F) + bytesOf(0.25F);
    write(name, bytes);
  }
  double firstRed(const std::string& folder) const {
    const io::Sequence::Loaded scan = io::Sequence(folder_ / folder).read(0);
    return detail::valueAt(detail::findChannel(scan.frame.cloud, "red")->column, 0);
  }

  const std::string projection_ = " 8 0 8 0 0 8 8 0 0 0 1 0\n";
  const std::string rectification_ = " 0 0 1 0 1 0 -1 0 0\n";
};

TEST_F(Kitti, ARawDriveHasItsCalibrationInTheDaysFolder) {
  saveScan("day/drive/velodyne_points/data/0000000000.bin");
  write("day/drive/image_02/data/0000000000.jpg", jpeg(102));
  write("day/calib_cam_to_cam.txt",
        "calib_time: 09-Jan-2012 13:57:47\nR_rect_00:" + rectification_ + "P_rect_02:" + projection_);
  for (const std::string& form : savedForms("R: 1 0 0 0 1 0 0 0 1\nT: 0.5 0 0\n")) {
    write("day/calib_velo_to_cam.txt", form);
    EXPECT_NEAR(firstRed("day/drive"), 0.4, 0.01) << form;
  }
}

TEST_F(Kitti, TrackingHasAFolderForEachRunAndKeysWithoutColons) {
  saveScan("velodyne/0007/000000.bin");
  write("image_02/0007/000000.jpg", jpeg(102));
  write("calib/0007.txt", "P2:" + projection_ + "R_rect" + rectification_ + "Tr_velo_cam 1 0 0 0 0 1 0 0 0 0 1 0\n");
  EXPECT_NEAR(firstRed("velodyne/0007"), 0.4, 0.01);
}

TEST_F(Kitti, ABrokenPictureOrCalibrationCostsOnlyTheColour) {
  saveScan("velodyne/0.bin");
  write("image_2/0.jpg", jpeg(102).substr(0, 200));
  write("calib.txt", "P2:" + projection_ + "Tr: 1 0 0 0 0 1 0 0 0 0 1 0\n");
  EXPECT_THAT(io::Sequence(folder_).read(0).notes, testing::ElementsAre(HasSubstr("0.jpg: the picture is broken")));
  EXPECT_TRUE(std::isnan(firstRed("")));
  write("calib.txt", "P2: 1 2 3\n");
  const io::Sequence sequence(folder_);
  EXPECT_THAT(sequence.notes(), testing::ElementsAre(testing::AllOf(HasSubstr("calib.txt"), HasSubstr("12 numbers"))));
  EXPECT_EQ(sequence.read(0).frame.cloud.size, 12U);
}

TEST_F(Kitti, TimesOfAnotherLengthAreReportedAndMatchedByNumber) {
  for (const std::string name : {"000000", "000001", "000003"}) saveScan("velodyne/" + name + ".bin");
  write("times.txt", "0\n0.1\n0.2\n0.35\n0.4\n");
  const io::Sequence sequence(folder_);
  EXPECT_THAT(sequence.notes(), testing::ElementsAre(HasSubstr("times.txt has 5 times for 3 scans")));
  EXPECT_EQ(sequence.time(2), 0.35);
}

}  // namespace
}  // namespace mcreg::test
