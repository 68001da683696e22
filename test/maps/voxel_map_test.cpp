#include <mcreg/maps/voxel_map.h>
#include <mcreg/methods/ccndt/gaussian_cell.h>
#include <mcreg/methods/gsicp/column_cell.h>
#include <mcreg/methods/mcgicp/plane_cell.h>

#include "support/clouds.h"

namespace mcreg::test {
namespace {

using PlaneLattice = detail::Lattice<detail::PlaneCell>;

/// Points 0.1 apart along x, in lines at the given y, on the plane z = 0.3.
detail::Table linesAt(const std::vector<float>& ys) {
  detail::Table points(3, 60 * ys.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    points.setVector(0, i, {0.1F * static_cast<float>(i % 60) - 3, ys[i / 60], 0.3F});
  return points;
}

TEST(Lattice, RingsOfSeveralScansMakeThePlaneThatNoneOfThemShows) {
  const Pose tilt = sim::pose(0, 0, 0, 0, 20, 10);
  const Eigen::Vector3f normal = tilt.linear().col(2).cast<float>(),
                        place = (tilt * Eigen::Vector3d(0, 0, 0.3)).cast<float>();
  PlaneLattice grid(1, /*planar=*/false);
  grid.add(linesAt({0}), tilt, 0);
  EXPECT_EQ(grid.find(place).cell, nullptr);
  for (const float y : {-0.4F, 0.4F}) grid.add(linesAt({y}), tilt, 0);
  const detail::PlaneCell* cell = grid.find(place).cell;
  ASSERT_NE(cell, nullptr);
  EXPECT_NEAR(normal.dot(cell->mean - place), 0, 1e-5);
  const Eigen::Matrix3f across = cell->matrix() / cell->matrix().trace();
  EXPECT_LT((across - normal * normal.transpose()).norm(), 1e-3);
}

TEST(Lattice, ALineThatStaysOneFromManyPlacesIsAPole) {
  PlaneLattice grid(1, /*planar=*/false);
  for (int view = 0; view < 9; ++view) grid.add(linesAt({0}), Pose::Identity(), 0);
  EXPECT_EQ(grid.find({0, 0, 0.3F}).cell, nullptr);
  for (const float y : {1.0F, 2.0F, 3.0F}) grid.add(linesAt({-y}), sim::pose(0, y, 0), 0);
  const detail::PlaneCell* cell = grid.find({0, 0, 0.3F}).cell;
  ASSERT_NE(cell, nullptr);
  EXPECT_LT((cell->matrix().diagonal() / cell->matrix().trace() - Eigen::Vector3f(0, 0.5, 0.5)).norm(), 1e-3);
}

TEST(Lattice, ItsSizeIsBoundedByWhatWasSeenLately) {
  PlaneLattice grid(1, /*planar=*/false);
  std::vector<std::size_t> sizes;
  for (int way = 0; way < 200; ++way) {
    grid.add(linesAt({-0.4F, 0, 0.4F}), sim::pose(way, 0, 0), way);
    grid.forgetBefore(way - 10);
    sizes.push_back(grid.size());
  }
  EXPECT_NEAR(sizes[199], sizes[20], sizes[20] / 10.0);
  EXPECT_NE(grid.find({190, 0, 0.3F}).cell, nullptr);
  EXPECT_EQ(grid.find({180, 0, 0.3F}).cell, nullptr);
}

TEST(Lattice, AStrayPointBeyondTheLatticeChangesNothing) {
  detail::Table points = linesAt({-0.4F, 0, 0.4F});
  points.setVector(0, 0, {1e14F, -3e7F, 5e6F});
  PlaneLattice grid(1, /*planar=*/false);
  grid.add(points, Pose::Identity(), 0);
  EXPECT_EQ(grid.find({1e14F, -3e7F, 5e6F}).cell, nullptr);
  ASSERT_NE(grid.find({0, 0, 0}).cell, nullptr);
  EXPECT_NEAR(grid.find({0, 0, 0}).cell->mean.z(), 0.3, 1e-5);
}

/// A square of points 0.1 apart about the origin, on the plane that `place` gives, with one channel.
detail::Table sheet(const std::function<Eigen::Vector3f(float, float)>& place,
                    const std::function<float(float, float)>& value) {
  detail::Table points(detail::kChannelRow + 1, std::size_t{41} * 41);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::size_t mixed =
        i * 613 % points.size();  // A full voxel takes only some points, so they come in no order.
    const std::size_t row = mixed / 41;
    const float u = 0.1F * static_cast<float>(mixed % 41) - 2;
    const float v = 0.1F * static_cast<float>(row) - 2;
    points.setVector(0, i, place(u, v));
    points[detail::kChannelRow][i] = value(u, v);
  }
  return points;
}

Eigen::Vector3f onFloor(float u, float v) { return {u, v, -2}; }

TEST(Lattice, ACellHoldsAChannelsValueAndGradientAndMissingValuesDoNotDiluteThem) {
  for (const float missing : {0.0F, 0.25F}) {
    PlaneLattice grid(1, /*planar=*/false, 1);
    const auto ramp = [&](float u, float v) {
      return std::fmod(std::abs(std::sin(91 * u + 57 * v)) * 100, 1.0F) < missing ? std::nanf("")
                                                                                  : 3 + 0.5F * u - 0.2F * v;
    };
    grid.add(sheet(onFloor, ramp), Pose::Identity(), 0);
    const auto [cell, patches] = grid.find({1, 0, -2});
    ASSERT_NE(cell, nullptr);
    EXPECT_NEAR(patches->value, 3 + 0.5 * cell->mean.x() - 0.2 * cell->mean.y(), 0.005);
    EXPECT_LT((patches->slope() - Eigen::Vector3f(0.5F, -0.2F, 0)).norm(), 0.1);
  }
}

TEST(GaussianCell, HoldsAcrossItsSurfaceAndWeighsAPointByItsColour) {
  detail::Lattice<detail::GaussianCell> grid(1, /*planar=*/false, 1);
  grid.add(sheet(onFloor, [](float /*u*/, float /*v*/) { return 1.0F; }), Pose::Identity(), 0);
  const auto [cell, patches] = grid.find({0, 0, -2});
  ASSERT_NE(cell, nullptr);
  EXPECT_GT(cell->matrix()(2, 2), 300 * cell->matrix()(0, 0));
  const float values[] = {1, 1.3F};
  EXPECT_NEAR(cell->matchWeight(patches, values, 1), 1, 1e-4);
  EXPECT_NEAR(cell->matchWeight(patches, values + 1, 1), std::exp(-0.5), 1e-3);  // One σ of shading away.
}

TEST(ColumnCell, AnObstacleHoldsOnlySidewaysAndMatchesOnlyObstacles) {
  detail::Lattice<detail::ColumnCell> grid(1, /*planar=*/false, 1);
  const auto leaning = [](float u, float v) { return Eigen::Vector3f(4 + 0.1F * v, u, v); };
  grid.add(sheet(leaning, [](float /*u*/, float /*v*/) { return 1.0F; }), Pose::Identity(), 0);
  grid.add(sheet(onFloor, [](float /*u*/, float /*v*/) { return 0.0F; }), Pose::Identity(), 0);
  const auto [wall, wall_class] = grid.find({4, 0, 0});
  const auto [floor, floor_class] = grid.find({0, 0, -2});
  ASSERT_TRUE(wall != nullptr && floor != nullptr);
  EXPECT_LT(wall->matrix().col(2).norm(), 1e-3 * wall->matrix()(0, 0));
  EXPECT_LT(floor->matrix().col(0).norm(), 1e-3 * floor->matrix()(2, 2));
  const float obstacle = 1;
  EXPECT_NEAR(wall->matchWeight(wall_class, &obstacle, 1), 1, 1e-4);
  EXPECT_NEAR(floor->matchWeight(floor_class, &obstacle, 1), 0, 1e-4);
}

}  // namespace
}  // namespace mcreg::test
