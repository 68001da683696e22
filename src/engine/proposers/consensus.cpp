#include "engine/proposers/consensus.h"

#include <mcreg/optimizer/kernels.h>

#include "core/best_rotation.h"
#include "engine/proposers/compatibility.h"
#include "engine/proposers/matching.h"

namespace mcreg::detail {
namespace {

// In the features' voxels.
constexpr float kLeastBaseline = 2, kLengthTolerance = 0.9F, kInlierDistance = 1.5F;
constexpr float kUsualRelief = 0.15F;  // The standard deviation of a surface about its tangent plane.

constexpr float kInlierCosine = 0.8F;
constexpr std::size_t kCliqueSize = 12, kLeastInliers = 4;
constexpr std::size_t kMostInlierGap = 12;  // A pose with so many times fewer inliers than the best has no chance.
constexpr std::size_t kWeightRow = 12;

}  // namespace

FeatureMatches::FeatureMatches(const Features& source, const Features& target, Cue cue, std::size_t count,
                               FeatureScale scale)
    : scale_(scale) {
  const IndexPairs pairs = cue == Cue::Shape ? matchDescriptors(source.shape, target.shape, count)
                                             : matchDescriptors(source.paint, target.paint, count);
  table_ = Table(kWeightRow + 1, pairs.size());
  for (std::size_t row = 0; row < 6; ++row) {
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      table_[row][k] = source.points[row][pairs[k].first];
      table_[6 + row][k] = target.points[row][pairs[k].second];
    }
  }
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const float variance = std::min(source.surface->shapes[pairs[k].first][kRoughnessField],
                                    target.surface->shapes[pairs[k].second][kRoughnessField]);
    const float relief = std::sqrt(std::max(variance, 0.0F)) / (kUsualRelief * static_cast<float>(scale.voxel));
    table_[kWeightRow][k] = cue == Cue::Shape ? std::min(relief, 2.0F) : 1;
  }
}

std::vector<std::uint32_t> FeatureMatches::inliers(const Pose& pose) const {
  Table moved(3, size(), kUnset);
  kernels::transformPoints(plain(pose), table_.rows(), size(), moved.rows());
  const Eigen::Matrix3f turn = pose.linear().cast<float>();
  const auto gaps = [&](std::size_t axis) {
    const auto count = static_cast<Eigen::Index>(size());
    return Eigen::ArrayXf::Map(moved[axis], count) - Eigen::ArrayXf::Map(table_[6 + axis], count);
  };
  const Eigen::ArrayXf squares = gaps(0).square() + gaps(1).square() + gaps(2).square();
  const float limit = square(kInlierDistance * static_cast<float>(scale_.voxel));
  std::vector<std::uint32_t> found;
  for (std::uint32_t k = 0; k < size(); ++k) {
    if (squares[k] > limit) continue;
    const float cosine = (turn * table_.vector(3, k)).dot(table_.vector(9, k));
    if ((scale_.oriented ? cosine : std::abs(cosine)) > kInlierCosine) found.push_back(k);
  }
  return found;
}

double FeatureMatches::inlierRatio(const Pose& pose) const {
  double sum = 0;
  for (const std::uint32_t k : inliers(pose)) sum += table_[kWeightRow][k];
  return size() > 0 ? sum / static_cast<double>(size()) : 0;
}

Pose FeatureMatches::fit(const std::vector<std::uint32_t>& matches, const Freedom& freedom, const Pose& start) const {
  Eigen::Vector3d from = Eigen::Vector3d::Zero(), to = from;
  Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
  for (const std::uint32_t k : matches) {
    const Eigen::Vector3d p = table_.vector(0, k).cast<double>(), q = table_.vector(6, k).cast<double>();
    from += p;
    to += q;
    products += p * q.transpose();
  }
  const auto count = static_cast<double>(matches.size());
  Pose pose = start;
  pose.linear() = bestRotation(start.linear() * (products - from * to.transpose() / count), freedom.mask().rotation) *
                  start.linear();
  pose.translation() = (to - pose.linear() * from) / count;
  return freedom.apply(start, stepBetween(start, pose));
}

std::vector<Pose> FeatureMatches::findPoses(const Freedom& freedom, const Pose& start, std::size_t count) const {
  const auto voxel = static_cast<float>(scale_.voxel);
  const CompatibilityGraph graph(
      {table_.rows(), size(), kLeastBaseline * voxel, kLengthTolerance * voxel, scale_.oriented});
  std::vector<std::pair<std::size_t, Pose>> poses;
  std::vector<bool> used(size());
  std::size_t tried = 0;
  for (const std::uint32_t seed : graph.seeds()) {
    if (used[seed]) continue;
    if (poses.size() == count || ++tried > 3 * count) break;
    std::vector<std::uint32_t> members = graph.growClique(seed, kCliqueSize);
    Pose pose = start;
    for (int round = 0; round < 2 && members.size() >= 3; ++round)
      members = inliers(pose = fit(members, freedom, start));
    const std::size_t fresh = std::count_if(members.begin(), members.end(), [&](auto k) { return !used[k]; });
    for (const std::uint32_t k : members) used[k] = true;
    if (members.size() >= kLeastInliers && 2 * fresh > members.size())
      poses.emplace_back(members.size(), fit(members, freedom, start));
  }
  std::stable_sort(poses.begin(), poses.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<Pose> contenders;
  for (const auto& [count_of_inliers, pose] : poses) {
    if (kMostInlierGap * count_of_inliers >= poses[0].first) contenders.push_back(pose);
  }
  return contenders;
}

}  // namespace mcreg::detail
