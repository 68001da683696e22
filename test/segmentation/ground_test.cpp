#include <mcreg/search/downsample.h>
#include <mcreg/segmentation/adjacency.h>
#include <mcreg/segmentation/gaussian_process.h>
#include <mcreg/segmentation/ground_plane.h>
#include <mcreg/segmentation/kernels.h>

#include <Eigen/LU>

#include "support/clouds.h"
#include "support/instruction_sets.h"

namespace mcreg::test {
namespace {

const sim::Texture kGrey = sim::plain(0.5F, 0.5F, 0.5F);
const Pose kMast = sim::pose(0, 0, 1.8);

sim::Scene street(const std::vector<sim::Body>& extra = {}) {
  sim::Scene scene = {sim::plane({0, 0, 1}, 0, kGrey, sim::Kind::Ground), sim::box({6, 3, 0}, {10, 4.8, 1.5}, kGrey),
                      sim::box({-14, -20, 0}, {-9, 8, 6}, kGrey)};
  scene.insert(scene.end(), extra.begin(), extra.end());
  return scene;
}

/// F1 of the ground. The lowest 0.3 m of an object is not scored, since no threshold can tell it from the ground.
double score(const sim::Scan& scan, const Pose& pose, const Ground& ground,
             const std::function<double(double, double)>& height = {}) {
  double both = 0, sum = 0;
  for (std::size_t i = 0; i < scan.cloud.size(); ++i) {
    const Eigen::Vector3d p = pose * scan.cloud.position(i);
    const bool truly = scan.kinds[i] == sim::Kind::Ground, found = ground.labels[i] == GroundLabel::Ground;
    if (!truly && p.z() - (height ? height(p.x(), p.y()) : 0) < 0.3) continue;
    both += truly && found ? 2 : 0;
    sum += (truly ? 1 : 0) + (found ? 1 : 0);
  }
  return both / sum;
}

double score(const sim::Scene& scene, const Pose& pose = kMast, const sim::Lidar& lidar = {},
             const std::function<double(double, double)>& height = {}) {
  const sim::Scan scan = lidar.scan(scene, pose, 1);
  return score(scan, pose, GroundSegmentation().segment(scan.cloud), height);
}

TEST(Ground, HoldsFrom16To128BeamsAndForANarrowView) {
  EXPECT_GT(score(street(), kMast, {16, 900, -15, 15}), 0.99);
  EXPECT_GT(score(street(), kMast, {128, 1024, -22, 22}), 0.99);
  EXPECT_GT(score(street(), kMast, {64, 400, -20, 10, 70}), 0.99);
}

TEST(Ground, FollowsSlopesAndHills) {
  const std::function<double(double, double)> shapes[] = {
      [](double x, double /*y*/) { return 0.25 * x; },
      [](double x, double /*y*/) { return 0.12 * std::max(0.0, x - 8); },
      [](double x, double y) { return 0.8 * std::sin(x / 9) * std::cos(y / 12); }};
  for (const auto& height : shapes) {
    const sim::Scene scene = {sim::terrain(height, kGrey), sim::box({-8, 5, -5}, {-5, 8, 4}, kGrey)};
    EXPECT_GT(score(scene, kMast, {}, height), 0.98) << &height - shapes;
  }
}

TEST(Ground, ClimbsAKerbAndHoldsBesideAWall) {
  EXPECT_GT(score(street({sim::box({-60, -60, -1}, {60, -4, 0.15}, kGrey, 0, sim::Kind::Ground)})), 0.99);
  EXPECT_GT(score(street({sim::box({-60, -2, 0}, {60, -1.2, 4}, kGrey)})), 0.99);
}

TEST(Ground, IgnoresReflectionsBelowTheRoad) {
  sim::Scan scan = sim::Lidar().scan(street(), kMast, 1);
  for (std::size_t i = 0; i < scan.cloud.size(); ++i) {
    const Eigen::Vector3d p = scan.cloud.position(i);
    if (scan.kinds[i] == sim::Kind::Ground && p.x() > 0 && p.norm() < 9 && i % 17 == 0) {
      scan.cloud.setPosition(i, 1.7 * p);
      scan.kinds[i] = sim::Kind::Object;
    }
  }
  const Ground ground = GroundSegmentation().segment(scan.cloud);
  EXPECT_GT(score(scan, kMast, ground), 0.99);
  EXPECT_NEAR(ground.sensor_height, 1.8, 0.03);
}

TEST(Ground, FindsOrTakesATiltedSensorsAttitudeAndHeight) {
  const Pose tilted = sim::pose(0, 0, 0.9, 40, 12, -8), sideways = sim::pose(0, 0, 1.5, 0, 10, 70);
  const sim::Scan scan = sim::Lidar().scan(street(), tilted, 1), other = sim::Lidar().scan(street(), sideways, 1);
  const Ground ground = GroundSegmentation().segment(scan.cloud);
  EXPECT_GT(score(scan, tilted, ground), 0.99);
  EXPECT_NEAR(ground.attitude.roll / kDegree, -8, 0.2);
  EXPECT_NEAR(ground.attitude.pitch / kDegree, 12, 0.2);
  EXPECT_NEAR(ground.sensor_height, 0.9, 0.03);
  GroundOptions known;
  known.sensor_height = 1.5;
  EXPECT_GT(
      score(other, sideways, GroundSegmentation(known).segment(other.cloud, Attitude{70 * kDegree, 10 * kDegree})),
      0.99);
}

TEST(Ground, CanopiesAndArchesAreOverhangsByTheVehiclesHeight) {
  const sim::Scan scan = sim::Lidar{64, 900, -25, 25}.scan(
      street({sim::ball({5, -6, 4.5}, 2, kGrey), sim::box({4.8, -6.2, 0}, {5.2, -5.8, 3}, kGrey),
              sim::box({12, -3, 3}, {13, 3, 4}, kGrey), sim::box({12, -4, 0}, {13, -3, 4}, kGrey),
              sim::box({12, 3, 0}, {13, 4, 4}, kGrey)}),
      kMast, 1);
  for (const double roof : {2.0, 3.5}) {
    GroundOptions options;
    options.vehicle_height = roof;
    const Ground ground = GroundSegmentation(options).segment(scan.cloud);
    EXPECT_GT(std::count(ground.labels.begin(), ground.labels.end(), GroundLabel::Overhang), 500);
    for (std::size_t i = 0; i < scan.cloud.size(); ++i) {
      const double z = (kMast * scan.cloud.position(i)).z();
      if (z < 0.45 || std::abs(z - roof) < 0.25) continue;
      ASSERT_EQ(ground.labels[i], z > roof ? GroundLabel::Overhang : GroundLabel::Obstacle)
          << scan.cloud.position(i).transpose();
    }
  }
}

TEST(Ground, InvalidPointsAreLabelledInPlaceWithOrWithoutGround) {
  const std::vector<Eigen::Vector3d> junk = {{0, 0, 0}, {NAN, 1, 1}, {1, 1, HUGE_VAL}};
  for (const bool floor : {true, false}) {
    const ChannelCloud cloud =
        extended(sim::Lidar().scan(floor ? street() : sim::Scene{street().back()}, kMast, 1).cloud, junk);
    const Ground ground = GroundSegmentation().segment(cloud);
    EXPECT_EQ(ground.found, floor);
    ASSERT_EQ(ground.labels.size(), cloud.size());
    EXPECT_EQ(std::find(ground.labels.begin(), ground.labels.end(), GroundLabel::Invalid), ground.labels.end() - 3);
    EXPECT_EQ(std::count(ground.labels.begin(), ground.labels.end(), GroundLabel::Invalid), 3);
  }
  EXPECT_FALSE(GroundSegmentation().segment({}).found);
}

MCREG_ON_EVERY_INSTRUCTION_SET(GaussianProcessTest);

TEST_P(GaussianProcessTest, AgreesWithADenseSolve) {
  const Eigen::ArrayXd sites = Eigen::ArrayXd::LinSpaced(40, 0, 60), values = (sites / 7).sin();
  const auto kernel = [&](Eigen::Index i, Eigen::Index j) {
    return 0.49 * std::exp(-std::pow(sites[i] - sites[j], 2) / 200);
  };
  const auto observed = [](Eigen::Index k) { return k * 7 % 31; };
  detail::GaussianProcess process(sites.cast<float>(), 10, 0.7F, 0.1F);
  Eigen::Matrix<double, 25, 25> gram;
  Eigen::Matrix<double, 25, 40> cross;
  Eigen::Matrix<double, 25, 1> z;
  for (Eigen::Index k = 0; k < 25; ++k) {
    z[k] = values[observed(k)];
    process.observe(observed(k), static_cast<float>(z[k]));
    for (Eigen::Index j = 0; j < 25; ++j) gram(k, j) = kernel(observed(k), observed(j)) + (k == j ? 0.01 : 0);
    for (Eigen::Index j = 0; j < 40; ++j) cross(k, j) = kernel(observed(k), j);
  }
  const Eigen::Matrix<double, 25, 25> inverse = gram.inverse();
  for (Eigen::Index j = 0; j < 40; ++j) {
    EXPECT_NEAR(process.mean(j), cross.col(j).dot(inverse * z), 1e-3);
    EXPECT_NEAR(process.variance(j), 0.49 - cross.col(j).dot(inverse * cross.col(j)), 1e-4);
  }
}

TEST(Adjacency, Algorithm1OnASmallGrid) {
  // The digit of each occupied cell is the number of its empty neighbours.
  const std::vector<std::string> rows = {"533346.", "30013..", "5334..8"};
  std::vector<Eigen::Vector3d> points;
  std::vector<int> empty;
  for (std::size_t y = 0; y < rows.size(); ++y) {
    for (std::size_t x = 0; x < rows[y].size(); ++x) {
      if (rows[y][x] != '.') {
        points.emplace_back(x - 2.5, y - 0.5, 0.5);
        empty.push_back(rows[y][x] - '0');
      }
    }
  }
  const VoxelGrid grid = voxelize(extended({}, points), 1, Eigen::Vector3d::Zero());
  for (int beta = 0; beta <= 8; ++beta) {
    const std::vector<bool> adjacent = detail::classifyAdjacency(grid, 1, beta);
    for (std::size_t i = 0; i < points.size(); ++i) EXPECT_EQ(adjacent[i], empty[i] >= beta) << i << ' ' << beta;
  }
}

MCREG_ON_EVERY_INSTRUCTION_SET(PolarGridTest);

TEST_P(PolarGridTest, BinsAgreeWithAtan2) {
  detail::Table points = randomCloud(1000, 0, 1).table();
  points[0][999] = NAN;
  const Pose shift = sim::pose(-0.5, -0.5, 0);
  std::vector<float> ranges(detail::padded(1000));
  std::vector<std::int32_t> bins(ranges.size());
  detail::kernels::binPolar(detail::plain(shift), {72, 12, 20}, points.rows(), 1000, ranges.data(), bins.data());
  for (std::size_t i = 0; i < 999; ++i) {
    const double range = std::hypot(points[0][i], points[1][i]),
                 turn = std::atan2(points[1][i], points[0][i]) / (2 * detail::kPi) + 0.5;
    ASSERT_NEAR(ranges[i], range, 1e-6);
    ASSERT_EQ(bins[i], static_cast<int>(72 * turn) * 12 + std::min(11, static_cast<int>(20 * range)));
  }
  EXPECT_EQ(bins[999], 72 * 12);
}

}  // namespace
}  // namespace mcreg::test
