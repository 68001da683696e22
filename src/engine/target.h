#pragma once

#include "engine/lazy_scan.h"
#include "engine/verdict/decision.h"

namespace mcreg::detail {

/// How a search from many starts goes through a problem's levels.
struct SearchLevels {
  std::size_t coarsest = 0;
  std::size_t first = 0;                   ///< Where scattered starts begin.
  std::size_t last = 0;                    ///< Where the search hands its poses to Problem::solve().
  std::array<std::size_t, 4> survivors{};  ///< Poses kept after each level, from the coarsest on.
};

/// One scan against one target. Poses take the scan's own coordinates into the target's own.
class Problem {
 public:
  virtual ~Problem() = default;

  const Context& context() const { return context_; }
  const SearchLevels& searchLevels() const { return search_levels_; }
  virtual double voxel(std::size_t level) const = 0;

  /// Minimizes the target's cost within `freedom`. The prior tells how coarse a level it must start on.
  virtual Solution solve(const Pose& start, Start how, const Freedom& freedom, const LocalPrior& prior) const = 0;
  /// The same without the channels, if the cost has any.
  virtual std::optional<Solution> solveByShape(const Pose& /*start*/, Start /*how*/) const { return std::nullopt; }
  /// A few quick iterations on one level.
  virtual Pose refineOnLevel(const Pose& start, std::size_t level) const = 0;
  /// A quick score that ranks poses on one level. On SearchLevels::last, it estimates Verdict::score.
  virtual double scoreOnLevel(const Pose& pose, std::size_t level) const = 0;

  virtual Evidence evidence(const Pose& pose) const = 0;
  /// The share of the points of both sides that stand where the other's sensor saw straight through.
  virtual double violations(const Pose& pose) const = 0;
  /// False if the hypothesis needs a second opinion, and that puts the pose elsewhere.
  virtual bool confirms(const Hypothesis& /*hypothesis*/) const { return true; }

  /// The covariance of a step from the hypothesis's pose, along the directions `firm`.
  virtual Matrix6d covariance(const Hypothesis& hypothesis, const Steps& firm) const = 0;
  /// The covariance of the parts of a pose that solve() does not change.
  virtual Matrix6d lockedCovariance(const Pose& pose) const = 0;

  /// The pose that solve() can reach and that is nearest to one of the user's.
  virtual Pose toLocal(const Pose& user) const { return context_.toLocal(user); }
  /// Both sides as surfaces with normals and channels, for the proposers that need them. Null if the target has none.
  virtual const ScanPair* surfaces() const { return nullptr; }

 protected:
  Context context_;
  SearchLevels search_levels_;
};

/// What a scan is aligned to: a CloudTarget or a MapTarget.
class Target {
 public:
  virtual ~Target() = default;

  /// Ok, or why the scan cannot be aligned to this target at all.
  virtual Verdict checkInput(LazyScan& scan) const = 0;

  /// The scan and the target must outlive the problem.
  virtual std::unique_ptr<Problem> problemFor(LazyScan& scan) const = 0;
};

}  // namespace mcreg::detail
