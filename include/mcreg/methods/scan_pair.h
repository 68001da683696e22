#pragma once

#include <mcreg/methods/matcher.h>
#include <mcreg/methods/scan.h>
#include <mcreg/optimizer/cost.h>
#include <mcreg/optimizer/subspace.h>
#include <mcreg/optimizer/summary.h>

#include <memory>

namespace mcreg {

/// How far from the answer a start may be, and so how a method should begin.
enum class Start {
  CoarseToFine,     ///< It may be far: go through all levels.
  FinestLevelOnly,  ///< It has settled on a coarser level.
  NarrowGate,       ///< It is within a voxel or two: use the finest level, and only close matches.
};

/// Two scans to align. Poses here take the source's own coordinates into the target's own.
struct ScanPair {
  const Scan& source;      ///< The scan that moves.
  const Scan& target;      ///< The scan that stays.
  const Options& options;  ///< The user's.
  Freedom freedom;         ///< The poses that are allowed. Pass it to minimize().

  /// The number of levels that both scans have.
  std::size_t levels() const { return std::min(source.levels.size(), target.levels.size()); }
  /// The larger of the two scans' voxels on a level.
  double voxel(std::size_t level) const { return std::max(source.levels[level].voxel, target.levels[level].voxel); }
  /// The source's radius.
  double radius() const { return std::max(source.extent.radius, voxel(0)); }

  /// Criteria that stop when no point moves by more than about `tolerance`.
  StopCriteria stopAt(double tolerance, int max_iterations, int inner_steps = 1) const {
    return {max_iterations, inner_steps, radius(), tolerance, tolerance / radius(), 0};
  }

  /// @cond Not part of the public interface.
  detail::Hooks hooks;

  detail::Pose toLocal(const detail::Pose& user) const { return target.frame.inverse() * user * source.frame; }
  detail::Pose toUser(const detail::Pose& local) const { return target.frame * local * source.frame.inverse(); }

  /// About how far apart two poses put the source's points.
  double separation(const detail::Pose& a, const detail::Pose& b) const {
    return detail::displacement(detail::stepBetween(a, b), radius());
  }
  /// @endcond
};

/// A method's answer.
struct Solution {
  Summary summary;             ///< As minimize() gives it.
  std::unique_ptr<Cost> cost;  ///< The cost that was minimized last, with its matches. The covariance comes from it.

  /// @cond Not part of the public interface.
  std::shared_ptr<const Surface> sample{};  ///< The cost's source, if that is only a part of the finest level.
  /// @endcond
};

}  // namespace mcreg
