#pragma once

#include "engine/proposers/candidate.h"
#include "engine/target.h"

namespace mcreg::detail {

/// The hypotheses about one problem, while proposers add to them.
class HypothesisSet {
 public:
  /// Begins with the solution from the prior's pose.
  HypothesisSet(const Problem& problem, const LocalPrior& prior);

  const Problem& problem() const { return problem_; }
  const Context& context() const { return problem_.context(); }
  const LocalPrior& prior() const { return prior_; }

  std::vector<Hypothesis>& all() { return hypotheses_; }
  /// The score times the prior's weight.
  double posterior(const Hypothesis& hypothesis) const {
    return hypothesis.verdict.score * prior_.weight(hypothesis.pose());
  }
  /// The one with the highest posterior so far.
  const Hypothesis& leader() const { return hypotheses_[leaderIndex()]; }
  Hypothesis& leader() { return hypotheses_[leaderIndex()]; }
  /// Whether a pose with this score is close enough to the leader to be worth more work.
  bool hasAChance(const Pose& pose, double score) const;
  /// Whether a hypothesis has already converged there.
  bool contains(const Pose& pose) const;

  /// Gathers the evidence for a solution, and judges it. Every hypothesis is made here.
  Hypothesis evaluate(Solution solution, bool by_shape_alone = false) const;

  /// Solves from a start. If the channels lead away from it, solves by the shapes alone too.
  void addStart(const Pose& start, Start how);
  /// The same for each candidate that is new and has a chance.
  void addCandidates(const std::vector<Candidate>& candidates);
  /// The hypotheses and, after a search of all poses, the candidates that had no chance. Each is scored by the share of
  /// that search's matches that it satisfies; without a search, by its verdict.
  std::vector<Candidate> posesSeen() const;

  /// Starting poses tried so far, for Result::starts.
  int starts() const { return starts_; }
  void countStarts(int more) { starts_ += more; }

  /// After a search of all poses, `support` tells how a pose compares with the rest of it. It replaces that of an
  /// earlier search, whose runners-up still count.
  void addSearch(std::function<SearchSupport(const Pose&)> support);

 private:
  std::size_t leaderIndex() const;

  const Problem& problem_;
  const LocalPrior& prior_;
  std::vector<Hypothesis> hypotheses_;
  std::vector<Pose> passed_over_;
  std::function<SearchSupport(const Pose&)> search_;
  int starts_ = 1;
};

/// Adds hypotheses to a set, or improves those that are in it. Each decides for itself whether it is needed.
using Proposer = std::function<void(HypothesisSet&)>;
using Proposers = std::vector<Proposer>;

}  // namespace mcreg::detail
