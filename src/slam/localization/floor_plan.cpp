#include "slam/localization/floor_plan.h"

#include <mcreg/core/parallel.h>

#include <map>

#include "engine/proposers/candidate.h"

namespace mcreg::detail {
namespace {

constexpr double kCellsInARadius = 24;
constexpr double kMostCells = 250'000;
constexpr std::size_t kUprightSample = 256;
constexpr std::size_t kOpenSample = 96;

struct PlanColumn {
  bool upright = false;  ///< A surface in it faces sideways.
  double lowest = HUGE_VAL;
};

/// Calls `visit(position, is_upright)` for each point of a scan, once `pose` has moved it.
template <typename Visitor>
void forEachPoint(const Scan& scan, const Pose& pose, const Visitor& visit) {
  const Surface& surface = scan.levels[0];
  const Pose motion = pose * scan.frame;
  for (std::size_t i = 0; i < surface.size(); ++i)
    visit(motion * surface.position(i).cast<double>(),
          std::abs((motion.linear() * surface.normal(i).cast<double>()).z()) < 0.5);
}

template <typename Point>
std::vector<Point> sampleOf(const std::vector<Point>& points, std::size_t count) {
  std::vector<Point> sample;
  for (const std::uint32_t i : evenSample(points.size(), count)) sample.push_back(points[i]);
  return sample;
}

}  // namespace

FloorPlan::FloorPlan(const Scan& map, double place_radius) {
  std::vector<double> coordinates[2];
  forEachPoint(map, Pose::Identity(), [&](const Eigen::Vector3d& p, bool) {
    for (int k = 0; k < 2; ++k) coordinates[k].push_back(p[k]);
  });
  Eigen::Vector2d size;
  for (int k = 0; k < 2; ++k) {  // A stray point must not widen the cells. The sensor may be a little outside.
    corner_[k] = quantile(coordinates[k], 0.001) - place_radius / 4;
    size[k] = quantile(coordinates[k], 0.999) + place_radius / 4 - corner_[k];
  }
  cell_ = std::max(
      {place_radius / kCellsInARadius, map.voxel, std::sqrt(size.prod() / kMostCells), size.maxCoeff() / kMostCells});
  const Eigen::Array2i cells = cellOf(corner_ + size) + 1;
  upright_.setZero(cells.x(), cells.y());
  lowest_.setConstant(cells.x(), cells.y(), HUGE_VALF);
  forEachPoint(map, Pose::Identity(), [&](const Eigen::Vector3d& p, bool is_upright) {
    if (((p.head<2>() - corner_).array() < cell_).any() || ((p.head<2>() - corner_ - size).array() > -cell_).any())
      return;
    const Eigen::Array2i at = cellOf(p.head<2>());
    lowest_(at.x(), at.y()) = std::min(lowest_(at.x(), at.y()), static_cast<float>(p.z()));
    if (!is_upright) return;
    auto around = upright_.block<3, 3>(at.x() - 1, at.y() - 1);
    around = around.max((Eigen::Array<std::int16_t, 3, 3>() << 1, 2, 1, 2, 4, 2, 1, 2, 1).finished());
  });
}

FloorPlan::Pattern FloorPlan::patternOf(const Scan& place, const Pose& level) const {
  std::map<std::pair<double, double>, PlanColumn> columns;
  const auto columnAt = [&](const Eigen::Vector2d& p) -> PlanColumn& {
    return columns[{std::floor(p.x() / cell_), std::floor(p.y() / cell_)}];
  };
  const Eigen::Vector2d middle = (level * place.extent.center).head<2>();
  forEachPoint(place, level, [&](const Eigen::Vector3d& p, bool is_upright) {
    if ((p.head<2>() - middle).norm() > 2 * place.extent.radius) return;
    PlanColumn& column = columnAt(p.head<2>());
    column.upright = column.upright || is_upright;
    column.lowest = std::min(column.lowest, p.z());
    // A 2-D laser sees no floor, but most of what lies halfway to its returns is open.
    if (place.planar) columnAt((p.head<2>() + level.translation().head<2>()) / 2);
  });
  Pattern pattern;
  for (const auto& [key, column] : columns) {
    const Eigen::Vector2d position = cell_ * Eigen::Vector2d(key.first + 0.5, key.second + 0.5);
    (column.upright ? pattern.upright : pattern.open).push_back(position);
    if (column.lowest < HUGE_VAL) pattern.lowest.emplace_back(position.x(), position.y(), column.lowest);
  }
  return {sampleOf(pattern.upright, kUprightSample), sampleOf(pattern.open, kOpenSample),
          sampleOf(pattern.lowest, kUprightSample)};
}

/// The score of every position at once: the plan, shifted by each cell of the pattern, is added or taken away.
std::vector<FloorPlan::Peak> FloorPlan::peaksAt(const Pattern& pattern, double heading, std::size_t count) const {
  const Eigen::Array2i size(upright_.rows(), upright_.cols());
  decltype(upright_) scores = decltype(upright_)::Zero(size.x(), size.y());
  const Eigen::Matrix2d turn = Eigen::Rotation2Dd(heading).matrix();
  for (const auto* cells : {&pattern.upright, &pattern.open}) {
    for (const Eigen::Vector2d& cell : *cells) {
      const Eigen::Array2i shift = (turn * cell / cell_).array().round().cast<int>();
      const Eigen::Array2i shared = size - shift.abs();
      for (int y = 0; y < shared.y() && shared.x() > 0; ++y) {
        const std::int16_t* __restrict from = &upright_(std::max(shift.x(), 0), std::max(shift.y(), 0) + y);
        std::int16_t* __restrict to = &scores(std::max(-shift.x(), 0), std::max(-shift.y(), 0) + y);
        const std::int16_t sign = cells == &pattern.upright ? 1 : -1;
        for (int x = 0; x < shared.x(); ++x) to[x] = static_cast<std::int16_t>(to[x] + sign * from[x]);
      }
    }
  }
  std::vector<Peak> peaks;
  const int least = std::max(1, scores.maxCoeff() * 2 / 3);
  for (int y = 1; y + 1 < size.y(); ++y) {
    for (int x = 1; x + 1 < size.x(); ++x) {
      if (scores(x, y) >= least && scores(x, y) == scores.block<3, 3>(x - 1, y - 1).maxCoeff())
        peaks.push_back({scores(x, y), corner_ + cell_ * Eigen::Vector2d(x + 0.5, y + 0.5), heading});
    }
  }
  std::stable_sort(peaks.begin(), peaks.end(), [](const Peak& a, const Peak& b) { return a.score > b.score; });
  peaks.resize(std::min(peaks.size(), count));
  return peaks;
}

double FloorPlan::heightOf(const Pattern& pattern, const Peak& peak) const {
  std::vector<double> gaps;
  for (const Eigen::Vector3d& point : pattern.lowest) {
    const Eigen::Array2i at = cellOf(peak.position + Eigen::Rotation2Dd(peak.heading) * point.head<2>());
    const bool is_inside = (at >= 0).all() && at.x() < lowest_.rows() && at.y() < lowest_.cols();
    if (is_inside && lowest_(at.x(), at.y()) < HUGE_VALF) gaps.push_back(lowest_(at.x(), at.y()) - point.z());
  }
  return quantile(gaps, 0.7);  // The place has seen less than the map, and so misses the ground in many cells.
}

std::vector<Pose> FloorPlan::match(const Scan& place, const Pose& level, std::size_t count) const {
  const Pattern pattern = patternOf(place, level);
  const double reach = (level * place.extent.center).head<2>().norm() + place.extent.radius;
  const auto headings = static_cast<std::size_t>(std::clamp(2 * kPi * reach / (1.5 * cell_), 24.0, 180.0));
  std::vector<std::vector<Peak>> peaks(headings);
  parallelFor(headings, [&](std::size_t k) {
    peaks[k] = peaksAt(pattern, 2 * kPi * static_cast<double>(k) / static_cast<double>(headings), count);
  });
  std::vector<Candidate> candidates;
  for (const std::vector<Peak>& some : peaks) {
    for (const Peak& peak : some)
      candidates.push_back({planarPose(peak.position.x(), peak.position.y(), peak.heading), 1.0 * peak.score});
  }
  keepBest(count, 3 * cell_, reach / 2, candidates);
  std::vector<Pose> poses;
  for (const Candidate& candidate : candidates) {
    const Peak peak{0, candidate.pose.translation().head<2>(), yawOf(candidate.pose.linear())};
    poses.push_back(Eigen::Translation3d(0, 0, place.planar ? 0 : heightOf(pattern, peak)) * candidate.pose * level);
  }
  return poses;
}

}  // namespace mcreg::detail
