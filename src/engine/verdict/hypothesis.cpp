#include "engine/verdict/hypothesis.h"

namespace mcreg::detail {

void judge(const Context& context, Hypothesis& hypothesis) {
  const Summary& summary = hypothesis.solution.summary;
  Verdict& verdict = hypothesis.verdict;
  verdict = judge(hypothesis.evidence, context.freedom.basis(summary.pose), context.noise);
  if (summary.matches < kLeastMatches) {
    verdict.fail(Status::LowOverlap, "too few points have a match within the maximum distance");
  } else if (verdict.status == Status::Ok && !summary.converged) {
    verdict.fail(Status::IterationLimit, "the pose was still changing at the iteration cap");
  } else if (verdict.status == Status::Ok && !hypothesis.confirmed) {
    verdict.fail(Status::SurfacesDisagree,
                 "the surfaces fit better at another pose than the one that this method found");
  }
}

double searchMargin(const Hypothesis& hypothesis) {
  if (!hypothesis.search) return 0;
  const double lead = hypothesis.verdict.score / (hypothesis.search->runner_up + kRunnerUpFloor);
  return hypothesis.search->inlier_ratio * lead * std::exp(-hypothesis.evidence.all.violations / kTellingViolations);
}

bool violatesFarMore(const Context& context, const Hypothesis& hypothesis, const Hypothesis& other) {
  const auto conflict = [&](const Hypothesis& h) {
    return kViolationWeight * h.evidence.all.violations + context.noise.conflict_floor;
  };
  return conflict(hypothesis) > context.noise.clear_preference * conflict(other);
}

double separationAcross(const Context& context, const Hypothesis& hypothesis, const Steps& free, const Pose& other) {
  Vector6d step = stepBetween(hypothesis.pose(), other);
  const Vector6d weighted = hypothesis.evidence.motion * step;
  for (Eigen::Index k = 0; k < free.cols(); ++k) step -= free.col(k) * free.col(k).dot(weighted);
  const double of_scan = context.length(hypothesis.pose(), step);
  if (context.noise.usual_score > 0) return of_scan;
  // Where two clouds share little, a slight turn about the shared part moves the rest far, and is no other answer.
  return std::min(of_scan, std::sqrt(step.dot(hypothesis.evidence.motion * step)));
}

}  // namespace mcreg::detail
