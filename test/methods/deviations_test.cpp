#include <mcreg/methods/deviations.h>

#include "support/clouds.h"

namespace mcreg::test {
namespace {

using Triangles = std::vector<std::array<std::uint32_t, 3>>;

ChannelCloud withPositions(const std::vector<Eigen::Vector3d>& points) {
  ChannelCloud cloud(points.size(), {});
  for (std::size_t i = 0; i < points.size(); ++i) cloud.setPosition(i, points[i]);
  return cloud;
}

std::vector<Eigen::Vector3d> scatteredInCube(std::size_t count, double half_edge, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-half_edge, half_edge);
  std::vector<Eigen::Vector3d> points(count);
  for (Eigen::Vector3d& point : points) point = Eigen::Vector3d::NullaryExpr([&] { return uniform(random); });
  return points;
}

/// The cube from -1 to 1, with no vertex shared between its sides.
struct CubeMesh {
  CubeMesh() {
    for (int side = 0; side < 6; ++side) {
      const double sign = side < 3 ? 1 : -1;
      const auto first = static_cast<std::uint32_t>(corners.size());
      for (const auto& [u, v] : {std::pair(-1, -1), {1, -1}, {1, 1}, {-1, 1}}) {
        corners.emplace_back(sign * Eigen::Vector3d::Unit(side % 3) + sign * u * Eigen::Vector3d::Unit((side + 1) % 3) +
                             v * Eigen::Vector3d::Unit((side + 2) % 3));
      }
      triangles.insert(triangles.end(), {{first, first + 1, first + 2}, {first, first + 2, first + 3}});
    }
  }

  std::vector<Eigen::Vector3d> corners;
  Triangles triangles;
};

TEST(Deviations, AreExactAtACubesSidesEdgesAndCornersHoweverItIsWound) {
  CubeMesh cube;
  const ChannelCloud points = withPositions(scatteredInCube(20'000, 2, 1));
  const Pose away = sim::pose(500, -300, 20, 40, 10, 70);
  for (int winding = 0; winding < 2; ++winding) {
    const Deviations found =
        measureDeviations(moved(points, away), withPositions(cube.corners), cube.triangles, away.inverse().matrix());
    ASSERT_EQ(found.measured, points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Eigen::Array3d beyond = points.position(i).array().abs() - 1;
      ASSERT_NEAR(found.distances[i], beyond.max(0).matrix().norm() + std::min(beyond.maxCoeff(), 0.0), 1e-5) << i;
    }
    for (auto& triangle : cube.triangles) std::swap(triangle[0], triangle[1]);
  }
}

TEST(Deviations, HaveTheRightSignAtASharpEdgeAndNoneBeyondABorder) {
  // A wedge of 11°, along y. Beside its edge, the two sides' normals disagree about a point.
  const ChannelCloud wedge = withPositions({{1, 0, 0}, {1, 1, 0}, {-9, 0, 1}, {-9, 1, 1}, {-9, 0, -1}, {-9, 1, -1}});
  const Triangles sides = {{0, 1, 3}, {0, 3, 2}, {1, 0, 4}, {1, 4, 5}};
  const ChannelCloud points =
      withPositions({{1.3, 0.5, 0.4}, {1.3, 0.5, -0.4}, {-4, 0.5, 0}, {-4, 1.5, 1}, {NAN, 0, 0}});
  const Deviations found = measureDeviations(points, wedge, sides);
  EXPECT_FLOAT_EQ(found.distances[0], 0.5);
  EXPECT_FLOAT_EQ(found.distances[1], 0.5);
  EXPECT_NEAR(found.distances[2], -0.5 / std::sqrt(1.01), 1e-6);
  EXPECT_EQ(found.measured, 3U);
  EXPECT_NEAR(found.shareWithin(0.499), 1.0 / 3, 1e-12);
  EXPECT_NEAR(found.rms, std::sqrt((0.5 + 0.25 / 1.01) / 3), 1e-6);
  EXPECT_THROW(measureDeviations(points, wedge, Triangles{{0, 1, 6}}), std::invalid_argument);
  EXPECT_THROW(measureDeviations(points, wedge, Triangles{{0, 1, 1}}), std::invalid_argument);
  EXPECT_THROW(measureDeviations(points, CloudView()), std::invalid_argument);
}

TEST(Deviations, FromACloudArePositiveOutsideOrTowardsItsSensorAndNaNOverAHole) {
  std::vector<Eigen::Vector3d> ball = scatteredInCube(60'000, 1, 2), probes = scatteredInCube(2000, 1, 3);
  for (Eigen::Vector3d& point : ball)
    point = point.normalized().z() > 0.9 ? Eigen::Vector3d::Zero() : point.normalized();
  const auto heightOf = [](std::size_t i) { return i % 2 == 0 ? 0.02 : -0.01; };
  for (std::size_t i = 0; i < probes.size(); ++i) probes[i] = (1 + heightOf(i)) * probes[i].normalized();
  const ChannelCloud surface = withPositions(ball), source = withPositions(probes);
  for (const bool from_inside : {false, true}) {
    CloudView target = surface;
    target.sensor = Eigen::Vector3d::Constant(from_inside ? 0.1 : NAN);
    const Deviations found = measureDeviations(source, target);
    int unmeasured = 0;
    for (std::size_t i = 0; i < probes.size(); ++i) {
      const double z = probes[i].normalized().z();
      const float distance = found.distances[i];
      unmeasured += z < 0.9 && std::isnan(distance) ? 1 : 0;
      ASSERT_TRUE(std::isnan(distance) ||
                  (z < 0.92 && std::abs(distance - (from_inside ? -1 : 1) * heightOf(i)) < 0.002))
          << i << ' ' << distance;
    }
    EXPECT_LT(unmeasured, 5);
  }
}

}  // namespace
}  // namespace mcreg::test
