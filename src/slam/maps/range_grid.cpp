#include "slam/maps/range_grid.h"

#include <mcreg/core/parallel.h>

#include "core/ray_gap.h"

namespace mcreg::detail {
namespace {

constexpr auto kHalfTurn = static_cast<float>(kPi);
constexpr auto kFinestStep = static_cast<float>(0.7 * kDegree);
constexpr auto kWidestStep = static_cast<float>(5 * kDegree);

/// Within 0.004 of atan2, and rising with it. Only the cell matters, and it is found this way for rays and points
/// alike.
float roughAngle(float y, float x) {
  const float ratio = std::min(std::abs(x), std::abs(y)) / (std::max(std::abs(x), std::abs(y)) + 1e-30F);
  float angle = ratio * (kHalfTurn / 4 + 0.273F * (1 - ratio));
  angle = std::abs(y) > std::abs(x) ? kHalfTurn / 2 - angle : angle;
  return std::copysign(x < 0 ? kHalfTurn - angle : angle, y);
}

/// The axis that the rays are least along: z for a LiDAR, and y for a camera.
int axisAcross(const std::vector<Eigen::Vector3f>& rays) {
  Eigen::Vector3f squares = Eigen::Vector3f::Zero();
  for (const std::uint32_t i : evenSample(rays.size(), 512)) squares += rays[i].normalized().cwiseAbs2();
  int axis = 0;
  squares.minCoeff(&axis);
  return axis;
}

}  // namespace

RangeGrid::RangeGrid(const WholeScan& scan, Spool& spool)
    : reach_((scan.extent.center - scan.sensor).norm() + 2.5 * std::max(scan.extent.radius, scan.voxel)),
      voxel_(static_cast<float>(scan.voxel / reach_)) {
  const Eigen::Vector3f sensor = scan.sensor.cast<float>();
  std::vector<Eigen::Vector3f> rays;
  rays.reserve(scan.points.size());
  for (std::size_t i = 0; i < scan.points.size(); ++i) {
    const Eigen::Vector3f ray = (scan.points.table().vector(0, i) - sensor) / static_cast<float>(reach_);
    if (ray.squaredNorm() > 0 && ray.squaredNorm() < 1e6F) rays.push_back(ray);
  }
  if (rays.empty()) return;
  axis_ = axisAcross(rays);
  std::vector<Return> returns = sortIntoCells(rays, scan.extent.flat);
  if (axis_ == 2 && !scan.extent.flat) fillSky(returns);

  std::vector<char> bytes(returns.size() * sizeof(Cell));
  forEachIndex(returns.size(), 2048, [&](std::size_t i) {
    const Cell cell = describe(returns, i / columns_, i % columns_);
    std::memcpy(&bytes[i * sizeof cell], &cell, sizeof cell);
  });
  cells_ = spool.add(std::move(bytes));
}

Eigen::Vector2f RangeGrid::anglesOf(const Eigen::Vector3f& ray) const {
  const float a = ray[axis_ == 2 ? 0 : axis_ + 1];
  const float b = ray[axis_ == 0 ? 2 : axis_ - 1];
  return {roughAngle(b, a) + kHalfTurn, roughAngle(ray[axis_], std::sqrt(a * a + b * b))};
}

std::optional<std::size_t> RangeGrid::cellAt(const Eigen::Vector2f& angles) const {
  const float row = (angles.y() - lowest_) / step_;
  if (!(row >= 0 && row < static_cast<float>(rows_))) return std::nullopt;
  return static_cast<std::size_t>(row) * columns_ +
         std::min(static_cast<std::size_t>(angles.x() / step_), columns_ - 1);
}

/// Lays out the grid, and returns the nearest return in each cell. A 2-D scan stands for upright walls, in three rows.
std::vector<RangeGrid::Return> RangeGrid::sortIntoCells(const std::vector<Eigen::Vector3f>& rays, bool flat) {
  std::vector<Eigen::Vector2f> angles(rays.size());
  forEachIndex(rays.size(), 4096, [&](std::size_t i) { angles[i] = anglesOf(rays[i]); });
  Eigen::AlignedBox2f bounds;
  for (const Eigen::Vector2f& pair : angles) bounds.extend(pair);
  const float gap = flat ? bounds.sizes().x() / static_cast<float>(rays.size()) : gapBetweenRays(angles, kWidestStep);
  columns_ = static_cast<std::size_t>(2 * kHalfTurn / std::clamp(1.2F * gap, kFinestStep, kWidestStep));
  step_ = 2 * kHalfTurn / static_cast<float>(columns_);
  lowest_ = flat ? -1.5F * step_ : bounds.min().y();
  rows_ = flat ? 3 : static_cast<std::size_t>(bounds.sizes().y() / step_) + 1;

  std::vector<Return> returns(rows_ * columns_);
  for (std::size_t i = 0; i < rays.size(); ++i) {
    const std::optional<std::size_t> cell = cellAt(angles[i]);
    const float range = rays[i].norm();
    if (cell && (returns[*cell].range == 0 || range < returns[*cell].range)) returns[*cell] = {rays[i], range};
  }
  for (std::size_t column = 0; flat && column < columns_; ++column) {
    const auto [point, range] = returns[columns_ + column];
    const Eigen::Vector3f rise = range * step_ * Eigen::Vector3f::Unit(axis_);
    returns[column] = {point - rise, range};
    returns[2 * columns_ + column] = {point + rise, range};
  }
  return returns;
}

/// Above the highest return of a bearing, the beams have met nothing. That is believed as far out as a dark thing would
/// still have been seen: half of the scan's greatest range.
void RangeGrid::fillSky(std::vector<Return>& returns) const {
  float farthest = 0;
  for (const Return& found : returns) farthest = std::max(farthest, found.range);
  for (std::size_t column = 0; column < columns_; ++column) {
    std::size_t row = rows_;
    while (row > 0 && returns[(row - 1) * columns_ + column].range == 0) --row;
    for (; row > 0 && row < rows_; ++row)
      returns[row * columns_ + column] = {Eigen::Vector3f::Constant(kNaN), farthest / 2};
  }
}

RangeGrid::Cell RangeGrid::describe(const std::vector<Return>& returns, std::size_t row, std::size_t column) const {
  const Return& own = returns[row * columns_ + column];
  Cell cell;
  cell.range = Eigen::half(own.range);
  if (own.range == 0 || row == 0 || row + 1 == rows_) return cell;
  const auto at = [&](std::size_t k) -> const Return& {
    return returns[(row + k / 3 - 1) * columns_ + (column + columns_ + k % 3 - 1) % columns_];
  };
  const auto is_behind = [&](const Return& other) { return other.range == 0 || other.range > own.range + 2 * voxel_; };
  float nearest = own.range;
  for (std::size_t k = 0; k < 9; ++k) nearest = std::min(nearest, at(k).range);
  cell.nearest = Eigen::half(nearest);
  if (is_behind(at(1)) && is_behind(at(7))) cell.offset = Eigen::half(-1);
  if (nearest == 0 || cell.offset < Eigen::half(0)) return cell;

  Eigen::Vector3f normal = (at(5).point - at(3).point).cross(at(7).point - at(1).point).normalized();
  if (normal.dot(own.point) < 0) normal = -normal;
  for (std::size_t k = 0; k < 9; ++k) {
    if (!(std::abs(normal.dot(at(k).point - own.point)) < voxel_ / 4)) return cell;
  }
  // Across the edge of something near, the nine also lie in a plane: one that holds the rays.
  if (normal.dot(own.point) < 2 * step_ * own.range) return cell;
  for (int k = 0; k < 3; ++k) cell.normal[k] = Eigen::half(normal[k]);
  cell.offset = Eigen::half(normal.dot(own.point));
  return cell;
}

/// A point is missed if it lies in front of all nine cells around it, or in front of the plane that they lie in.
/// Without the plane, the feet of a passer-by would stay, since the next ring on the floor is nearer than they are.
void RangeGrid::vote(const Table& points, const std::vector<std::uint32_t>& which, const Pose& to_sensor,
                     double map_voxel, std::vector<float>& seen, std::vector<float>& missed) const {
  constexpr float kAngularError = 0.005F;  // Radians, between two poses of a run.
  constexpr float kThinWeight = 4;         // Most scans miss a rail or a wire, so one that shows it counts for several.
  std::vector<Cell> cells(rows_ * columns_);
  cells_.read(0, cells_.size(), cells.data());
  const Eigen::Matrix3f turn = (to_sensor.linear() / reach_).cast<float>();
  const Eigen::Vector3f shift = (to_sensor.translation() / reach_).cast<float>();
  const float least_margin = voxel_ / 4 + static_cast<float>(map_voxel / reach_) / 2;
  forEachIndex(which.size(), 4096, [&](std::size_t k) {
    const std::uint32_t i = which[k];
    const Eigen::Vector3f ray = turn * points.vector(0, i) + shift;
    if (ray.squaredNorm() > 1) return;
    const std::optional<std::size_t> index = cellAt(anglesOf(ray));
    if (!index) return;
    const Cell& cell = cells[*index];
    const float range = ray.norm();
    const float margin = least_margin + kAngularError * range;
    const auto offset = static_cast<float>(cell.offset);
    const Eigen::Vector3f normal(static_cast<float>(cell.normal[0]), static_cast<float>(cell.normal[1]),
                                 static_cast<float>(cell.normal[2]));
    const float in_front = offset > 0 ? offset - normal.dot(ray) : static_cast<float>(cell.range) - range;
    const float clearance = static_cast<float>(cell.nearest) - range;
    if (std::abs(in_front) <= margin) {
      seen[i] += offset < 0 ? kThinWeight : 1;
    } else if (clearance > margin || (offset > 0 && in_front > margin)) {
      missed[i] += std::min(1.0F, voxel_ / (range * step_));  // Where the rays are farther apart, they prove less.
    }
  });
}

}  // namespace mcreg::detail
