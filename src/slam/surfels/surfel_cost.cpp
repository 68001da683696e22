#include "slam/surfels/surfel_cost.h"
#include <utility>

namespace mcreg::detail {

SurfelCost::SurfelCost(const Table& points, const SurfelMap& map, std::size_t level)
    : points_(points),
      map_(map),
      level_(level),
      moved_(3, points.size()),
      pairs_(kLanes * kSlopeRow, divideRoundingUp(points.size(), kLanes)),
      surfels_(points.size()) {
  task_.source.positions = points.rows();
  for (std::size_t i = 0; i < size(); i += kLanes) {
    const Rows tile = Tiles(pairs_.rows()).at(i);
    for (std::size_t row = 0; row < kSlopeRow; ++row) std::fill_n(tile[row], kLanes, row == kMahalanobisRow ? kNaN : 0);
  }
}

std::size_t SurfelCost::update(const Pose& pose) {
  kernels::transformPoints(plain(pose), points_.rows(), size(), moved_.rows());
  std::vector<float> squares;
  std::size_t matches = 0;
  const std::size_t stride = size() > 512 ? 15 : size() > 128 ? 3 : 0;  // A mask: some 50 residuals set the scale.
  const Tiles tiles(pairs_.rows());
  for (std::size_t i = 0; i < size(); ++i) {
    const Eigen::Vector3f position = moved_.vector(0, i);
    const Surfel* surfel = map_.find(position, level_);
    if (std::exchange(surfels_[i], surfel) != surfel) {
      const Surfel& match = surfel != nullptr ? *surfel : Surfel();
      const Rows rows = tiles.at(i);
      *rows[kMahalanobisRow] = surfel != nullptr ? 0 : kNaN;
      for (int k = 0; k < 3; ++k) *rows[kMatchRow + k] = match.mean[k];
      for (std::size_t k = 0; k < 6; ++k) *rows[kInformationRow + k] = match.information[k];
    }
    if (surfel == nullptr || (matches++ & stride) != 0) continue;
    const Eigen::Vector3f d = position - surfel->mean;
    squares.push_back(d.dot(surfel->matrix() * d));
  }
  // Far from the answer the residuals set the scale, and near it the surfels' own thickness. Coarse levels are
  // lenient, or a floor that fits at any pose would make outliers of all that stands on it.
  task_.kernel = RobustKernel::cauchy(std::max<float>(robustVariance(squares), level_ > 0 ? 9 : 0.6F), 1.5F);
  return matches;
}

Linearization SurfelCost::linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const {
  return unpack(kernels::linearizePairs(task_, plain(pose), Tiles(pairs_.rows()), first, count));
}

}  // namespace mcreg::detail
