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
  EXPECT_EQ(grid.find(place), nullptr);
  for (const float y : {-0.4F, 0.4F}) grid.add(linesAt({y}), tilt, 0);
  const detail::PlaneCell* cell = grid.find(place);
  ASSERT_NE(cell, nullptr);
  EXPECT_NEAR(normal.dot(cell->mean - place), 0, 1e-5);
  const Eigen::Matrix3f across = cell->matrix() / cell->matrix().trace();
  EXPECT_LT((across - normal * normal.transpose()).norm(), 1e-3);
}

TEST(Lattice, ALineThatStaysOneFromManyPlacesIsAPole) {
  PlaneLattice grid(1, /*planar=*/false);
  for (int view = 0; view < 9; ++view) grid.add(linesAt({0}), Pose::Identity(), 0);
  EXPECT_EQ(grid.find({0, 0, 0.3F}), nullptr);
  for (const float y : {1.0F, 2.0F, 3.0F}) grid.add(linesAt({-y}), sim::pose(0, y, 0), 0);
  const detail::PlaneCell* cell = grid.find({0, 0, 0.3F});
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
  EXPECT_NE(grid.find({190, 0, 0.3F}), nullptr);
  EXPECT_EQ(grid.find({180, 0, 0.3F}), nullptr);
}

TEST(Lattice, AStrayPointBeyondTheLatticeChangesNothing) {
  detail::Table points = linesAt({-0.4F, 0, 0.4F});
  points.setVector(0, 0, {1e14F, -3e7F, 5e6F});
  PlaneLattice grid(1, /*planar=*/false);
  grid.add(points, Pose::Identity(), 0);
  EXPECT_EQ(grid.find({1e14F, -3e7F, 5e6F}), nullptr);
  ASSERT_NE(grid.find({0, 0, 0}), nullptr);
  EXPECT_NEAR(grid.find({0, 0, 0})->mean.z(), 0.3, 1e-5);
}

}  // namespace
}  // namespace mcreg::test
