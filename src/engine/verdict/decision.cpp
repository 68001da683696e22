#include "engine/verdict/decision.h"

#include <atomic>

namespace mcreg::detail {
namespace {

std::atomic<DecisionObserver> the_observer{nullptr};

constexpr const char* kAmbiguousMessage = "another pose fits about as well";

/// A hypothesis, and what the prior makes of its scores.
struct Ranked {
  Hypothesis* hypothesis;
  double prior_weight;
  bool equal = false;  ///< It is not clearly worse than the best.

  const Hypothesis* operator->() const { return hypothesis; }
  double posterior() const { return prior_weight * hypothesis->verdict.score; }
};

double fittingShare(const Evidence& evidence) { return evidence.overlap * evidence.surface_agreement; }

/// Whether about as much of the scan fits at one pose as at another, and no more speaks against it. Its score may
/// still be far lower: where two sensors come to coincide, even the patterns of their beams agree.
bool fitsAsClosely(const Context& context, const Evidence& evidence, const Evidence& other) {
  const auto against = [&](const Evidence& e) {
    return kExcusedMissWeight * e.all.misses + kViolationWeight * e.all.violations + context.noise.conflict_floor;
  };
  const double preference = context.noise.clear_preference;
  return preference * fittingShare(evidence) > fittingShare(other) && against(evidence) < preference * against(other);
}

/// Marks those that are not clearly worse than the first: by their scores and then, where it is texture that holds
/// them, by how well the channels' values fit.
void markEquals(const Context& context, const LocalPrior& prior, std::vector<Ranked>& ranking) {
  const Ranked& best = ranking.front();
  // A scene that fits almost wholly at a distant pose, as a corridor does when it is turned about, may be symmetric.
  const bool may_be_symmetric = prior.distance(best->pose()) > 1 && best->evidence.overlap > 2 * kLargeShare;
  double least_misfit = 1;
  for (Ranked& h : ranking) {
    // Between two clouds, a pose that passes its checks needs no benefit of the doubt.
    const bool may_be_underrated = h->verdict.status != Status::Ok || prior.given().covariance;
    const bool lenient = may_be_underrated && !violatesFarMore(context, *h.hypothesis, *best.hypothesis);
    const double score = lenient ? std::max(h->verdict.score, h->verdict.lenient_score) : h->verdict.score;
    h.equal = !(context.noise.clear_preference * h.prior_weight * score < best.posterior());
    if (may_be_symmetric && h->verdict.status == Status::Degenerate && prior.distance(h->pose()) <= kBesideThePrior)
      h.equal = h.equal || fitsAsClosely(context, h->evidence, best->evidence);
    if (h.equal && h->evidence.textured) least_misfit = std::min(least_misfit, h->evidence.channel_misfit);
  }
  for (Ranked& h : ranking) {
    if (h->evidence.channel_misfit > context.noise.clear_preference * least_misfit + kMisfitFloor && h.equal)
      h.equal = shapesDecide(h->evidence, context.freedom.basis(h->pose()));
  }
}

/// Of the equals, the answer that is nearest to the prior. Several hypotheses may be that same answer; the best of them
/// stands for it.
const Ranked& chooseWinner(const Context& context, const LocalPrior& prior, const std::vector<Ranked>& ranking) {
  // A prior with a covariance is in the posterior already. After a search of all poses, a guess favours only what is
  // beside it; among the rest, the features decide.
  // Along a weak direction, though, the posteriors differ only by chance.
  const bool is_firm = ranking.front()->verdict.status != Status::Degenerate;
  const auto remoteness = [&](const Ranked& h) {
    if (prior.given().covariance && is_firm) return std::tuple(!h.equal, false, -h.posterior());
    if (!h->search || prior.distance(h->pose()) <= kBesideThePrior)
      return std::tuple(!h.equal, false, context.separation(h->pose(), prior.pose()));
    return std::tuple(!h.equal, true, -h->search->inlier_ratio * std::sqrt(h->verdict.score));
  };
  const Ranked& nearest = *std::min_element(
      ranking.begin(), ranking.end(), [&](const Ranked& a, const Ranked& b) { return remoteness(a) < remoteness(b); });
  const auto preference = [&](const Ranked& h) {
    const bool same_answer = context.separation(h->pose(), nearest->pose()) <= context.reach();
    return std::tuple(h.equal && same_answer, h->verdict.status == Status::Ok, h.posterior());
  };
  return *std::max_element(ranking.begin(), ranking.end(),
                           [&](const Ranked& a, const Ranked& b) { return preference(a) < preference(b); });
}

/// If two parts of a scene have moved apart, each fits at a pose of its own, and stands in free space at the other's.
/// Matching paint shows that such a fit is no accident. Then the other part may as well be the one that stood still, if
/// it is the larger, or if neither is most of the scan.
bool fitsAnotherPart(const Evidence& other, const Evidence& winner) {
  const bool has_moved = winner.all.violations > kNoticeableViolations;
  const bool is_real = other.textured && other.channel_agreement > kLeastChannelAgreement;
  const bool is_comparable = fittingShare(winner) < 0.5 && 3 * fittingShare(other) > fittingShare(winner) &&
                             other.surface_agreement > kLeastSurfaceAgreement;
  return has_moved && is_real && (other.overlap > winner.overlap || is_comparable);
}

/// Whether a pose passes its checks well enough to have a rival, or to be one. With a mere guess, a degenerate pose
/// does not: such a scene is nearly always symmetric too, and its weak directions are the better report.
bool isContender(const LocalPrior& prior, const Verdict& verdict) {
  return verdict.status == Status::Ok || (verdict.status == Status::Degenerate && prior.given().covariance);
}

/// The different answers that are as good as the winner's. A slide along its weak directions is no different answer.
std::vector<Pose> findRivals(const Context& context, const LocalPrior& prior, const std::vector<Ranked>& ranking,
                             const Ranked& winner) {
  std::vector<Pose> rivals;
  if (!isContender(prior, winner->verdict)) return rivals;
  for (const Ranked& h : ranking) {
    const bool as_good = h.equal && (isContender(prior, h->verdict) || h.posterior() > winner.posterior());
    if (!as_good && !fitsAnotherPart(h->evidence, winner->evidence)) continue;
    const auto is_same = [&](const Pose& pose) { return context.separation(h->pose(), pose) < context.reach(); };
    if (separationAcross(context, *winner.hypothesis, winner->verdict.weak, h->pose()) > context.reach() &&
        std::none_of(rivals.begin(), rivals.end(), is_same))
      rivals.push_back(h->pose());
  }
  return rivals;
}

/// The farther a pose is from the prior, the more poses it was chosen from, and the likelier it is to fit by chance.
double requiredOdds(double distance) { return 1 + (kAmpleOdds - 1) * std::min(distance, 1.0); }

/// Among all poses, some always have good odds. There, a pose must stand out from the rest of the search instead.
bool beatsChance(const Context& context, const Hypothesis& hypothesis, double distance) {
  if (hypothesis.search) {
    const Evidence& evidence = hypothesis.evidence;
    if (context.smaller_radius < kElsewhere * context.voxel) return false;
    if (evidence.near_points < kLeastPointsAnywhere && evidence.overlap < kLargeShare) return false;
    // Very high odds mostly mean that there was little to contradict the pose, so they are capped.
    const double margin = searchMargin(hypothesis) * std::min(1.0, kAmpleOdds / hypothesis.verdict.odds);
    // Chance fits a few points far more easily than many.
    if (margin * std::clamp(evidence.near_points / kManyPoints, 1.0, 4.0) > kLeastSearchMargin) return true;
    if (distance > kBesideThePrior) return false;
  }
  return hypothesis.verdict.odds >= requiredOdds(distance);
}

/// A search gives up the start only for a pose that is trusted, or at which more of the scan fits. Returns the answer
/// nearest to the start that the winner does not beat so; null if there is none.
const Ranked* betterAtStart(const Context& context, const LocalPrior& prior, const std::vector<Ranked>& ranking,
                            const Ranked& winner) {
  if (prior.given().covariance) return nullptr;
  // Where much overlaps, a little more is chance, and the score knows better.
  const double least_lead = winner->evidence.overlap < kLargeShare ? 1 : context.noise.clear_preference;
  const Ranked* nearest = nullptr;
  double limit = (context.separation(winner->pose(), prior.pose()) - context.reach()) / 2;
  for (const Ranked& h : ranking) {
    const double separation = context.separation(h->pose(), prior.pose());
    const double lead = fittingShare(h->evidence) / fittingShare(winner->evidence);
    // With no guess, the start means little. Far more must fit there, and the features must speak for it too.
    const bool better = winner->search ? lead > 2 && h->search && h->search->inlier_ratio > winner->search->inlier_ratio
                                       : lead > least_lead;
    if (separation >= limit || !better) continue;
    nearest = &h;
    limit = separation;
  }
  return nearest;
}

/// Applies what depends on the other poses and on the prior.
Decision conclude(const Context& context, const LocalPrior& prior, const std::vector<Ranked>& ranking,
                  const Ranked& winner) {
  const bool passed = winner->verdict.status == Status::Ok;
  std::vector<Pose> rivals = findRivals(context, prior, ranking, winner);
  Decision decision{std::move(*winner.hypothesis), std::move(rivals)};

  Verdict& verdict = decision.winner.verdict;
  const double distance = prior.distance(decision.winner.pose());
  const double usual = context.noise.usual_score;
  const double relative_score = winner.prior_weight * (usual > 0 ? verdict.lenient_score / usual : 1);
  if (usual > 0 || winner.prior_weight == 0) decision.shortfall = std::max(0.0, kLeastRelativeScore - relative_score);
  if (!decision.rivals.empty()) {
    verdict.fail(Status::Ambiguous, kAmbiguousMessage);
  } else if (passed && (!beatsChance(context, decision.winner, distance) || decision.shortfall > 0)) {
    verdict.fail(Status::SurfacesDisagree, "the clouds fit too loosely for a pose so far from the start");
  }
  if (verdict.status != Status::Ok && verdict.status != Status::Degenerate)
    decision.refuted = usual == 0 || relative_score * std::min(verdict.odds, 1.0) < square(kLeastRelativeScore);
  return decision;
}

}  // namespace

LocalPrior::LocalPrior(const Context& context, PosePrior prior) : context_(context), prior_(std::move(prior)) {
  if (!prior_.covariance) return;
  // The search cannot tell poses apart within a voxel, and a prior says little beyond the neighbourhood of its pose.
  sigma_ = prior_.covariance->diagonal().cwiseMax(0).cwiseSqrt();
  sigma_.head<3>() = sigma_.head<3>().cwiseMin(kBesideThePrior).cwiseMax(context.voxel / context.radius);
  sigma_.tail<3>() = sigma_.tail<3>().cwiseMin(kBesideThePrior * context.radius).cwiseMax(context.voxel);
}

double LocalPrior::surprise(const Pose& pose) const {
  return prior_.covariance ? stepBetween(prior_.pose, pose).cwiseQuotient(sigma_).squaredNorm() : 0;
}

double LocalPrior::weight(const Pose& pose) const {
  if (!prior_.covariance) return prior_.belief;
  double turn = stepBetween(prior_.pose, pose).head<3>().norm();
  for (const Pose& other : prior_.alternatives) turn = std::min(turn, stepBetween(other, pose).head<3>().norm());
  // It is nearly flat within three standard deviations.
  return turn > prior_.largest_turn ? 0 : prior_.belief * std::pow(1 + surprise(pose) / square(3.0), -kPriorTail);
}

double LocalPrior::distance(const Pose& pose) const {
  return std::max(0.0, (context_.separation(pose, prior_.pose) - context_.reach()) / context_.radius);
}

Decision decide(const Context& context, const LocalPrior& prior, std::vector<Hypothesis> hypotheses) {
  if (const DecisionObserver observer = the_observer) observer(context, prior, hypotheses);
  std::vector<Ranked> ranking(hypotheses.size());
  for (std::size_t k = 0; k < ranking.size(); ++k) ranking[k] = {&hypotheses[k], prior.weight(hypotheses[k].pose())};
  std::stable_sort(ranking.begin(), ranking.end(),
                   [](const Ranked& a, const Ranked& b) { return a.posterior() > b.posterior(); });
  markEquals(context, prior, ranking);
  const Ranked& winner = chooseWinner(context, prior, ranking);
  const Ranked* at_start = betterAtStart(context, prior, ranking, winner);

  Decision decision = conclude(context, prior, ranking, winner);
  if (at_start == nullptr || decision.winner.verdict.status == Status::Ok) return decision;
  Decision kept = conclude(context, prior, {*at_start}, *at_start);
  if (kept.winner.verdict.status == Status::Ok) {
    kept.rivals = {decision.winner.pose()};
    kept.winner.verdict.fail(Status::Ambiguous, kAmbiguousMessage);
    kept.refuted = true;
  }
  return kept;
}

void observeDecisions(DecisionObserver observer) { the_observer = observer; }

}  // namespace mcreg::detail
