#include "engine/callbacks.h"

#include <mcreg/core/eigenpairs.h>

#include <unordered_map>
#include <unordered_set>

namespace mcreg::detail {
namespace {

/// A pose for the user's code, which may be compiled for a wider alignment than ours.
struct UserPose {
  UserPose(const Scan& source, const Scan& target, const Pose& local)
      : matrix((target.frame * local * source.frame.inverse()).matrix()) {}

  alignas(kMatrixAlignment) Eigen::Matrix4d matrix;
};

/// Shows `review` the matches as pairs of input points, and removes those that it removes.
void reviewMatches(const Review& review, const Eigen::Matrix4d& pose, const Surface& source, const Surface& target,
                   Matches& matches) {
  std::vector<Match> list;
  for (std::size_t i = 0; i < source.size(); ++i) {
    const std::int32_t j = matches.indices[i];
    if (j != kNoMatch) list.push_back({source.input_indices[i], target.input_indices[j], matches.squared_distances[i]});
  }
  review(pose, list);
  std::unordered_set<std::uint32_t> kept;
  for (const Match& match : list) kept.insert(match.source);
  for (std::size_t i = 0; i < source.size(); ++i) {
    if (kept.count(source.input_indices[i]) == 0) matches.indices[i] = kNoMatch;
  }
}

/// Fills `list` with what `search` finds for the input points that name the source's voxels. Returns the voxel of each
/// match.
std::vector<std::uint32_t> askForPoints(const Search& search, const Eigen::Matrix4d& pose, double max_distance,
                                        const Surface& source, std::vector<Match>& list) {
  std::unordered_map<std::uint32_t, std::uint32_t> voxel_of_point;
  for (std::uint32_t i = 0; i < source.size(); ++i) {
    list.push_back({source.input_indices[i], 0, 0});
    voxel_of_point.emplace(source.input_indices[i], i);
  }
  search(pose, max_distance, list);
  std::vector<std::uint32_t> voxels(list.size());
  for (std::size_t k = 0; k < list.size(); ++k) voxels[k] = voxel_of_point.at(list[k].source);
  return voxels;
}

/// Lets `search` match input points, and takes the target's voxel that is nearest to each point that it found.
MatchFinder finderFor(const Search& search, const Scan& source, const Scan& target, const CloudView& target_cloud) {
  return [&](const Surface& from, const Surface& to, const Pose& pose, double max_distance, Matches& matches) {
    std::vector<Match> list;
    const std::vector<std::uint32_t> voxels =
        askForPoints(search, UserPose(source, target, pose).matrix, max_distance, from, list);
    const Pose to_local = target.frame.inverse();
    std::vector<Eigen::Vector3f> points;
    std::vector<std::size_t> valid;
    for (std::size_t k = 0; k < list.size(); ++k) {
      const Eigen::Vector3d point = positionAt(target_cloud, list[k].target);
      if (!isValid(point)) continue;
      points.emplace_back((to_local * point).cast<float>());
      valid.push_back(k);
    }
    const std::vector<std::int32_t> nearest = to.tree.nearest(points);
    std::fill(matches.indices.begin(), matches.indices.end(), kNoMatch);
    for (std::size_t n = 0; n < valid.size(); ++n) {
      matches.indices[voxels[valid[n]]] = nearest[n];
      matches.squared_distances[voxels[valid[n]]] = list[valid[n]].squared_distance;
    }
  };
}

}  // namespace

Hooks hooksFor(const Callbacks& callbacks, const Scan& source, const Scan& target, const CloudView& target_cloud,
               const Options& options) {
  Hooks hooks;
  if (callbacks.search && takesCorrespondences(options))
    hooks.finder = finderFor(callbacks.search, source, target, target_cloud);
  if (callbacks.review && matchesPoints(options)) {
    hooks.filter = [&](const Surface& from, const Surface& to, const Pose& pose, Matches& matches) {
      reviewMatches(callbacks.review, UserPose(source, target, pose).matrix, from, to, matches);
    };
  } else if (callbacks.review) {
    hooks.observe = [&](const Pose& pose) {
      std::vector<Match> none;
      callbacks.review(UserPose(source, target, pose).matrix, none);
    };
  }
  return hooks;
}

void replaceCovariances(const PointCovariances& covariances, Scan& scan) {
  constexpr double kRounding = 1e-5;  // Of the trace: keeps a flat covariance invertible in single precision.
  constexpr double kLeastVariance = 1e-10;
  Surface& surface = scan.levels[0];
  Matrix6d to_local = Matrix6d::Zero();
  to_local.topLeftCorner<3, 3>() = scan.frame.linear();
  std::vector<float> across(surface.size());
  for (std::size_t i = 0; i < surface.size(); ++i) {
    Matrix6d given = Matrix6d::Zero();
    given.topLeftCorner<3, 3>() = covariances(surface.input_indices[i]);
    const double rounding = std::max(kRounding * given.trace(), kLeastVariance);
    const bool symmetric = given.allFinite() && (given - given.transpose()).norm() <= rounding;
    const double least = symmetric ? eigenpairs(given, 3).values[0] + rounding : 0;
    if (!(least > 0)) {
      scan.fail(Status::InvalidInput,
                "needs one covariance for each point, each finite, symmetric and positive semidefinite");
      return;
    }
    const Matrix6d local = congruent(given, to_local);
    float* field = surface.shapes[i] + kCovarianceField;
    for (int row = 0; row < 3; ++row) {
      for (int column = row; column < 3; ++column)
        *field++ = static_cast<float>(local(row, column) + (row == column ? rounding : 0));
    }
    across[i] = static_cast<float>(least);
  }
  surface.epsilon = median(across);
}

}  // namespace mcreg::detail
