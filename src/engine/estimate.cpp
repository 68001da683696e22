#include "engine/estimate.h"

#include <mcreg/core/eigenpairs.h>

#include "engine/report.h"

namespace mcreg::detail {
namespace {

PosePrior toLocal(const Problem& problem, PosePrior prior) {
  prior.pose = problem.toLocal(prior.pose);
  for (Pose& pose : prior.alternatives) pose = problem.toLocal(pose);
  if (prior.covariance)
    prior.covariance = congruent(*prior.covariance, stepsFromUser(problem.context(), prior.pose).transpose());
  return prior;
}

/// Solves again without moving along the directions that the scene leaves free, so that there the prior stands.
void holdWeakDirections(const HypothesisSet& set, Decision& decision) {
  Hypothesis& winner = decision.winner;
  const LocalPrior& prior = set.prior();
  if (winner.search && prior.distance(winner.pose()) >= 1) return;  // It owes nothing to the prior.
  const Freedom freedom = set.context().freedom.holding(winner.evidence.motion * winner.verdict.weak);
  Hypothesis held = set.evaluate(set.problem().solve(prior.pose(), Start::CoarseToFine, freedom, prior));
  const auto agreement = [](const Evidence& e) {
    return (1 - e.all.misses - e.all.violations) * e.surface_agreement * (e.textured ? e.channel_agreement : 1);
  };
  // If that fits clearly worse, those directions are not free after all.
  if (set.context().noise.clear_preference * agreement(held.evidence) < agreement(winner.evidence)) {
    winner.verdict.weak = Steps(6, 0);
    winner.verdict.fail(Status::SurfacesDisagree, kInconsistentMessage);
    decision.refuted = true;
    return;
  }
  if (violatesFarMore(set.context(), held, winner)) return;  // Free space rules the prior out.
  winner.verdict.weak = pivotShift(held.pose().translation() - winner.pose().translation()) * winner.verdict.weak;
  winner.solution = std::move(held.solution);
  winner.evidence = held.evidence;
  winner.by_shape_alone = false;
}

}  // namespace

Estimate estimate(LazyScan& scan, const Target& target, const PosePrior& prior, const Proposers& proposers) {
  if (const Verdict input = target.checkInput(scan); input.status != Status::Ok)
    return {refusal(input.status, input.message, prior.pose.matrix())};
  const std::unique_ptr<Problem> problem = target.problemFor(scan);
  const LocalPrior local_prior(problem->context(), toLocal(*problem, prior));

  HypothesisSet hypotheses(*problem, local_prior);
  for (const Proposer& propose : proposers) propose(hypotheses);
  Decision decision = decide(problem->context(), local_prior, std::move(hypotheses.all()));
  if (prior.holds_weak_directions && decision.winner.verdict.status == Status::Degenerate)
    holdWeakDirections(hypotheses, decision);

  Estimate found = report(*problem, decision, scan.options(), prior.pulls);
  found.result.starts = hypotheses.starts();
  return found;
}

Result refusal(Status status, std::string message, const Eigen::Matrix4d& guess) {
  Result result;
  result.transform = guess;
  result.status = status;
  result.message = std::move(message);
  result.covariance = 1e12 * Matrix6d::Identity();
  return result;
}

}  // namespace mcreg::detail
