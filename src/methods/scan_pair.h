#pragma once

#include <mcreg/optimizer/subspace.h>
#include <mcreg/optimizer/summary.h>

#include <memory>

#include "methods/gicp_cost.h"
#include "methods/scan.h"

namespace mcreg::detail {

/// Where a caller can take part in the iterations.
struct Hooks {
  MatchFilter filter;
  std::function<void(const Pose&)> observe;
};

/// How far from the answer a start may be: anywhere; settled on the second level; or right, but for a voxel or two.
enum class Start { Far, Near, Close };

/// Two scans to align. Poses here take the source's own coordinates into the target's own.
struct ScanPair {
  const Scan& source;
  const Scan& target;
  const Options& options;
  Freedom freedom;
  Hooks hooks;

  std::size_t levels() const { return std::min(source.levels.size(), target.levels.size()); }
  double voxel(std::size_t level) const { return std::max(source.levels[level].voxel, target.levels[level].voxel); }
  double radius() const { return std::max(source.extent.radius, voxel(0)); }

  Pose toLocal(const Pose& user) const { return target.frame.inverse() * user * source.frame; }
  Pose toUser(const Pose& local) const { return target.frame * local * source.frame.inverse(); }

  /// About how far apart two poses put the source's points.
  double separation(const Pose& a, const Pose& b) const { return displacement(stepBetween(a, b), radius()); }

  /// Stops when no point moves by more than about `tolerance`.
  StopCriteria stopAt(double tolerance, int max_iterations, int inner_steps) const {
    return {max_iterations, inner_steps, radius(), tolerance, tolerance / radius(), 0};
  }
};

/// A method's answer, and its last cost, from which the covariance comes.
struct Solution {
  Summary summary;
  std::unique_ptr<Cost> cost;
};

}  // namespace mcreg::detail
