#include "slam/surfels/surfel_search.h"

#include <mcreg/optimizer/gauss_newton.h>

#include "core/scatter.h"
#include "slam/surfels/surfel_cost.h"

namespace mcreg::detail {
namespace {

constexpr std::size_t kFinePoints = 1000;
constexpr std::array<std::size_t, kSurfelLevels> kRoughPoints = {400, 200, 200, 200};
constexpr std::array<std::size_t, kSurfelLevels> kSurvivors = {4, 8, 16, 16};
constexpr double kRoughTolerance = 0.1, kFineTolerance = 0.02;  // Voxels of the level.

}  // namespace

SurfelSearch::SurfelSearch(const PointPyramid& scan, const SurfelMap& map, const Prediction& prediction,
                           const Options& options)
    : map_(map),
      prediction_(prediction),
      expected_(prediction.expected.pose),
      freedom_(map.planar() ? both(options.freedom, DegreesOfFreedom::planar()) : options.freedom,
               Eigen::Vector3d::Zero()),
      budget_(options.search_budget * (map.planar() ? 3 : 1) / 8),
      fine_(scan.sample(0, kFinePoints)) {
  for (std::size_t level = 0; level < kSurfelLevels; ++level)
    rough_[level] = scan.sample(level > 0 ? level - 1 : 0, kRoughPoints[level]);
  for (std::size_t i = 0; i < rough_[0].size(); ++i)
    radius_ += rough_[0].vector(0, i).norm() / static_cast<double>(rough_[0].size());
  radius_ = std::max(radius_, 3 * map.voxel());
  sigma_ = prediction.expected.covariance.diagonal().cwiseMax(0).cwiseSqrt();
  sigma_.head<3>() = sigma_.head<3>().cwiseMin(30 * kDegree).cwiseMax(2 * kDegree);
  sigma_.tail<3>() = sigma_.tail<3>().cwiseMin(radius_ / 3).cwiseMax(map.voxel());

  const auto spacing = [&](std::size_t level) { return map.voxel() * (2U << level); };
  while (top_level_ > 0 && options.max_distance > 0 && spacing(top_level_) > options.max_distance) --top_level_;
  double variance = 0;
  const Steps basis = freedom_.basis(expected_);
  for (Eigen::Index k = 0; k < basis.cols(); ++k)
    variance += square(displacement(basis.col(k).cwiseProduct(sigma_), radius_));
  while (first_level_ < top_level_ && square(spacing(first_level_)) < variance) ++first_level_;
}

Pose SurfelSearch::refine(const Table& points, const Pose& start, std::size_t level, double tolerance) const {
  SurfelCost cost(points, map_, level);
  const double length = tolerance * map_.voxel() * (1U << level);
  return minimize(cost, start, freedom_, {8, 2, radius_, length, length / radius_, 0}).pose;
}

Pose SurfelSearch::descend(Pose pose, std::size_t first) const {
  for (std::size_t level = first + 1; level-- > 0;) pose = refine(rough_[level], pose, level, kRoughTolerance);
  return pose;
}

SurfelFit SurfelSearch::finish(const Pose& pose) const {
  return measureFit(rough_[0], map_, refine(fine_, pose, 0, kFineTolerance), freedom_);
}

double SurfelSearch::unforeseenTurn(const Pose& pose) const {
  double least = stepBetween(expected_, pose).head<3>().norm();
  for (const Pose& other : prediction_.alternatives) least = std::min(least, stepBetween(other, pose).head<3>().norm());
  return least;
}

bool SurfelSearch::isDisputed(const SurfelFit& fit) const {
  if (first_level_ == 0) return false;
  const Pose near = descend(expected_, 0);
  return separation(near, fit.pose) > map_.voxel() && inlierRatio(rough_[0], map_, near, 0) > 0.95 * fit.inliers;
}

std::vector<SurfelSearch::Start> SurfelSearch::scatteredStarts(bool lost) const {
  std::vector<Start> starts;
  for (std::size_t level = 0; level <= top_level_; ++level) {
    if (level != first_level_) starts.push_back({expected_, level});
  }
  const std::size_t level = std::min<std::size_t>(2, top_level_);
  for (const Pose& pose : prediction_.alternatives) {
    starts.push_back({pose, level});
    starts.push_back({pose, level / 2});
  }
  const Steps basis = freedom_.basis(expected_);
  Vector6d reach = 3 * sigma_;
  for (int i = 0; i < (lost ? 3 : 1) * budget_; ++i) {
    if (i == budget_) {
      reach.head<3>() = reach.head<3>().cwiseMax((map_.planar() ? 90 : 25) * kDegree);
      reach.tail<3>() = reach.tail<3>().cwiseMax(radius_ / 3);
    }
    starts.push_back({freedom_.apply(expected_, reach.asDiagonal() * (basis * scatter(i).head(basis.cols()))), level});
  }
  return starts;
}

std::vector<SurfelFit> SurfelSearch::fromScattered(const Pose& known, bool lost) const {
  std::vector<Start> waiting = scatteredStarts(lost), racing;
  for (std::size_t level = top_level_ + 1; level-- > 0;) {
    std::copy_if(waiting.begin(), waiting.end(), std::back_inserter(racing),
                 [&](const Start& start) { return start.level == level; });
    parallelFor(racing.size(), [&](std::size_t i) {
      Start& start = racing[i];
      start.pose = refine(rough_[level], start.pose, level, kRoughTolerance);
      start.score = inlierRatio(rough_[level], map_, start.pose, level) * prior(start.pose);
    });
    std::stable_sort(racing.begin(), racing.end(), [](const Start& a, const Start& b) { return a.score > b.score; });
    std::vector<Start> kept;
    for (const Start& start : racing) {
      const auto same = [&](const Start& other) {
        return separation(start.pose, other.pose) < map_.voxel() * (1U << level);
      };
      if (kept.size() < kSurvivors[level] && std::none_of(kept.begin(), kept.end(), same)) kept.push_back(start);
    }
    racing = std::move(kept);
  }
  std::vector<SurfelFit> fits;
  for (const Start& start : racing) {
    if (separation(start.pose, known) > map_.voxel()) fits.push_back(finish(start.pose));
  }
  return fits;
}

}  // namespace mcreg::detail
