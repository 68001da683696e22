#include "engine/hypothesis_set.h"

#include "engine/proposers/effort.h"

namespace mcreg::detail {

HypothesisSet::HypothesisSet(const Problem& problem, const LocalPrior& prior) : problem_(problem), prior_(prior) {
  hypotheses_.push_back(evaluate(problem.solve(prior.pose(), Start::CoarseToFine, context().freedom, prior)));
}

std::size_t HypothesisSet::leaderIndex() const {
  const auto worse = [&](const Hypothesis& a, const Hypothesis& b) { return posterior(a) < posterior(b); };
  return std::max_element(hypotheses_.begin(), hypotheses_.end(), worse) - hypotheses_.begin();
}

bool HypothesisSet::hasAChance(const Pose& pose, double score) const {
  // Written as a negation, so that the leader has a chance even if its score is not a number.
  return !(score * prior_.weight(pose) < kOutsideChance * posterior(leader()));
}

bool HypothesisSet::contains(const Pose& pose) const {
  return std::any_of(hypotheses_.begin(), hypotheses_.end(), [&](const Hypothesis& known) {
    return known.solution.summary.converged && context().separation(pose, known.pose()) < context().voxel;
  });
}

Hypothesis HypothesisSet::evaluate(Solution solution, bool by_shape_alone) const {
  Hypothesis hypothesis{std::move(solution)};
  hypothesis.by_shape_alone = by_shape_alone;
  hypothesis.evidence = problem_.evidence(hypothesis.pose());
  if (search_) hypothesis.search = search_(hypothesis.pose());
  judge(context(), hypothesis);
  if (hypothesis.verdict.status == Status::Ok && !problem_.confirms(hypothesis)) {
    hypothesis.confirmed = false;
    judge(context(), hypothesis);
  }
  return hypothesis;
}

void HypothesisSet::addStart(const Pose& start, Start how) {
  hypotheses_.push_back(evaluate(problem_.solve(start, how, context().freedom, prior_)));
  if (contains(start)) return;
  std::optional<Solution> solution = problem_.solveByShape(start, how);
  if (!solution) return;
  Hypothesis plain = evaluate(std::move(*solution), /*by_shape_alone=*/true);
  // Along a direction that the shapes leave free, this pose is only where it started. So it must clearly be better.
  const bool telling = shapesDecide(plain.evidence, context().freedom.basis(plain.pose())) ||
                       plain.verdict.score > kOverrulingScore * leader().verdict.score;
  if (telling && !contains(plain.pose())) hypotheses_.push_back(std::move(plain));
}

void HypothesisSet::addCandidates(const std::vector<Candidate>& candidates) {
  for (const Candidate& candidate : candidates) {
    if (!hasAChance(candidate.pose, candidate.score)) {
      passed_over_.push_back(candidate.pose);
    } else if (!contains(candidate.pose)) {
      addStart(candidate.pose, candidate.how);
    }
  }
}

std::vector<Candidate> HypothesisSet::posesSeen() const {
  std::vector<Candidate> seen;
  seen.reserve(hypotheses_.size() + passed_over_.size());
  for (const Hypothesis& known : hypotheses_)
    seen.push_back({known.pose(), known.search ? known.search->inlier_ratio : known.verdict.score});
  if (!search_) return seen;
  for (const Pose& pose : passed_over_) seen.push_back({pose, search_(pose).inlier_ratio});
  return seen;
}

void HypothesisSet::addSearch(std::function<SearchSupport(const Pose&)> support) {
  search_ = [latest = std::move(support), earlier = std::move(search_)](const Pose& pose) {
    SearchSupport found = latest(pose);
    if (earlier) found.runner_up = std::max(found.runner_up, earlier(pose).runner_up);
    return found;
  };
  for (Hypothesis& hypothesis : hypotheses_) hypothesis.search = search_(hypothesis.pose());
}

}  // namespace mcreg::detail
