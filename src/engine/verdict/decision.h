#pragma once

#include "engine/verdict/hypothesis.h"
#include "engine/verdict/prior.h"

namespace mcreg::detail {

/// A prior in the coordinates of one Context.
class LocalPrior {
 public:
  /// `prior` is in those coordinates already.
  LocalPrior(const Context& context, PosePrior prior);

  const PosePrior& given() const { return prior_; }
  const Pose& pose() const { return prior_.pose; }
  /// Standard deviations about and along each axis; zero for a mere guess.
  const Vector6d& sigma() const { return sigma_; }

  /// The squared Mahalanobis distance of a pose; 0 for a mere guess.
  double surprise(const Pose& pose) const;
  /// The prior's density over its peak. Its tail is very heavy, since the scan must be able to overrule any prediction.
  double weight(const Pose& pose) const;
  /// How far a pose is from the prior, beyond the reach of the checks, in radii of the scene.
  double distance(const Pose& pose) const;

 private:
  const Context& context_;
  PosePrior prior_;
  Vector6d sigma_ = Vector6d::Zero();
};

/// The hypothesis that wins, with its final verdict.
struct Decision {
  Hypothesis winner;
  std::vector<Pose> rivals{};  ///< Those that make it ambiguous, best first.
  /// How far it may be off because it fits worse than usual, in radii of the scene.
  double shortfall = 0;
  /// It fits so badly that its pose says nothing. Without a usual score to compare with, that holds for every pose that
  /// is neither trusted nor merely degenerate.
  bool refuted = false;
};

/// The one rule of trust, for pairs, tracking, closures, localization and merging.
///
/// Of the hypotheses that are not clearly worse than the best, the one nearest to the prior wins. If another of them
/// passes its checks too, the winner is ambiguous. And the farther it is from the prior, the higher its odds must be.
Decision decide(const Context& context, const LocalPrior& prior, std::vector<Hypothesis> hypotheses);

/// Is shown the input of every call to decide(), from any thread. test/evidence/ makes its table with it.
using DecisionObserver = void (*)(const Context&, const LocalPrior&, const std::vector<Hypothesis>&);
void observeDecisions(DecisionObserver observer);

}  // namespace mcreg::detail
