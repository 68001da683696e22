#include <mcreg/methods/ccndt.h>
#include <mcreg/methods/gsicp.h>
#include <mcreg/methods/mcgicp.h>
#include <mcreg/methods/pipeline.h>
#include <mcreg/methods/report.h>
#include <mcreg/methods/wide_search.h>

namespace mcreg::detail {
namespace {

constexpr std::size_t kExaminedPoints = 1024;

/// A scan lies on a map, though little of the map lies on the scan: the smaller cloud is the one to look at.
Evidence examineLevel(const Pairing& pair, std::size_t level, const Pose& pose) {
  const Surface &source = pair.source.levels[level], &target = pair.target.levels[level];
  if (source.size() <= 2 * target.size()) return examine(source, target, pose, kExaminedPoints);
  return turnedAround(examine(target, source, pose.inverse(), kExaminedPoints), pose);
}

/// A camera and a depth sensor are never quite aligned in space or time, and fine texture then disagrees even at the
/// right pose. So texture is judged where it agrees best: on the finest level or the second coarsest, or, if the shapes
/// alone are decisive, on the coarsest, which only asks whether this is the same place.
Evidence examinePose(const Pairing& pair, const Pose& pose) {
  Evidence fine = examineLevel(pair, 0, pose);
  if (!fine.textured) return fine;
  const std::size_t end = pair.levels() - (pair.levels() < 3 || shapesDecide(fine, pair.freedom.basis(pose)) ? 0 : 1);
  for (std::size_t level = std::max<std::size_t>(pair.levels(), 3) - 2; level < end; ++level) {
    const Evidence coarse = examineLevel(pair, level, pose);
    if (coarse.channel_agreement <= fine.channel_agreement) continue;
    fine.channel_agreement = coarse.channel_agreement;
    fine.texture = coarse.texture;
  }
  return fine;
}

/// The checks credit a pose with all that could hold it. But CCNDT and ICP have not looked at the surfaces' shapes, and
/// the papers' costs have no term for the channels, so where only texture holds they can stop short.
bool needsSecondOpinion(const Pairing& pair, const Attempt& attempt) {
  if (pair.options.method == Method::CCNDT || isPointToPoint(pair.options)) return true;
  return pair.paper() && attempt.evidence.textured &&
         !shapesDecide(attempt.evidence, pair.freedom.basis(attempt.pose()));
}

Attempt attempt(const Pairing& pair, const Pose& start, Start distance) {
  const Method method = pair.options.method;
  const auto solve = method == Method::CCNDT ? solveCcndt : method == Method::GSICP ? solveGsicp : solveMcgicp;
  Attempt result{solve(pair, start, distance), {}, {}};
  const Summary& summary = result.solution.summary;
  result.evidence = examinePose(pair, summary.pose);
  result.verdict = judge(result.evidence, pair.freedom.basis(summary.pose), summary.converged);
  if (summary.matches < kLeastMatches) {
    result.verdict.status = Status::LowOverlap;
    result.verdict.message = "too few points have a match within the maximum distance";
  }
  if (result.verdict.status == Status::Ok && needsSecondOpinion(pair, result) &&
      displacement(stepBetween(summary.pose, settle(pair, summary.pose, 0)), pair.radius()) > 0.6 * pair.voxel(0)) {
    result.verdict.status = Status::SurfacesDisagree;
    result.verdict.message = "the surfaces fit better at another pose than the one that this method found";
  }
  return result;
}

/// Replaces `best` by the answer from one of the candidates, if that fits better, and doubts it if another fits as
/// well.
void reconsider(const Pairing& pair, const std::vector<Candidate>& candidates, Attempt& best) {
  std::vector<Attempt> attempts;
  attempts.push_back(std::move(best));
  for (const Candidate& candidate : candidates) {
    if (candidate.score < candidates[0].score - 0.3 * std::abs(candidates[0].score)) break;
    const bool known = attempts[0].verdict.status != Status::IterationLimit &&
                       !areDistinct(pair, candidate.pose, attempts[0].pose(), 0);
    if (known) continue;
    // One doubtful answer replaces another, which is nearer the guess, only if its shapes fit better too.
    Attempt rival = attempt(pair, candidate.pose, Start::Near);
    if (rival.verdict.status == Status::Ok || rival.evidence.shapeScore() > attempts[0].evidence.shapeScore())
      attempts.push_back(std::move(rival));
  }
  const auto merit = [](const Attempt& a) { return std::pair(a.verdict.status == Status::Ok, a.evidence.score()); };
  std::stable_sort(attempts.begin(), attempts.end(), [&](const auto& a, const auto& b) { return merit(a) > merit(b); });
  best = std::move(attempts[0]);
  for (std::size_t i = 1; i < attempts.size() && best.verdict.status == Status::Ok; ++i) {
    const Attempt& rival = attempts[i];
    const bool as_good = rival.verdict.status == Status::Ok && rival.evidence.score() > 0.7 * best.evidence.score();
    if (as_good && displacement(stepBetween(best.pose(), rival.pose()), pair.radius()) > 3 * pair.voxel(0)) {
      best.verdict.status = Status::Ambiguous;
      best.verdict.message = "another pose fits about as well: the scene repeats itself";
    }
  }
}

/// Returns the number of further starts. An answer that passed its checks narrowly is looked at again too.
int searchIfDoubtful(const Pairing& pair, const Pose& guess, Attempt& best) {
  constexpr double kAmpleOverlap = 0.4, kAmpleAgreement = 0.65;
  const int budget = pair.paper() ? 0 : pair.options.search_budget;
  int starts = 0;
  if (budget > 0 &&
      (pair.options.always_search || best.verdict.status != Status::Ok || best.evidence.overlap < kAmpleOverlap)) {
    reconsider(pair, searchWidely(pair, guess, budget), best);
    starts += budget;
  }
  if (budget > 0 && best.evidence.overlap > kAmpleOverlap && best.evidence.surface_agreement < kAmpleAgreement) {
    reconsider(pair, searchWithoutParts(pair, best.pose()), best);
    starts += kParts;
  }
  return starts;
}

/// Solves again without moving along the directions that the data leaves free, so that there the guess stands.
void holdWeakDirections(Pairing pair, const Pose& guess, Attempt& best) {
  pair.freedom = pair.freedom.holding(best.evidence.motion * best.verdict.weak);
  Attempt held = attempt(pair, guess, Start::Far);
  const auto agreement = [](const Evidence& e) { return e.surface_agreement * (e.textured ? e.channel_agreement : 1); };
  if (agreement(held.evidence) < 0.8 * agreement(best.evidence)) {  // So the data is not silent there, but torn.
    best.verdict = {Status::SurfacesDisagree, kTornMessage, Steps(6, 0)};
    return;
  }
  best.verdict.weak = pivotShift(held.pose().translation() - best.pose().translation()) * best.verdict.weak;
  best.solution = std::move(held.solution);
  best.evidence = held.evidence;
}

Freedom freedomOf(const Scan& source, const Scan& target, const Options& options) {
  const bool planar = source.planar && target.planar;
  return {planar ? both(options.freedom, DegreesOfFreedom::planar()) : options.freedom,
          source.frame.inverse().translation()};
}

}  // namespace

Result alignScans(const Scan& source, const Scan& target, const Options& options, const Pose& guess,
                  const Hooks& hooks) {
  if (source.status != Status::Ok) return refusal(source.status, "the source " + source.problem, guess.matrix());
  if (target.status != Status::Ok) return refusal(target.status, "the target " + target.problem, guess.matrix());
  const Pairing pair{source, target, options, freedomOf(source, target, options), hooks};
  const Pose start = options.method == Method::GSICP ? planarPart(pair.toLocal(guess)) : pair.toLocal(guess);

  Attempt best = attempt(pair, start, Start::Far);
  const int further_starts = searchIfDoubtful(pair, start, best);
  if (!pair.paper() && best.verdict.status == Status::Degenerate) holdWeakDirections(pair, start, best);

  Result result = report(pair, best);
  result.starts = 1 + further_starts;
  return result;
}

}  // namespace mcreg::detail
