#include "slam/places/loop_closer.h"

namespace mcreg::detail {
namespace {

// In radii of the scene.
constexpr double kLongAgo = 3;    // The way after which the local map has little left of a keyframe.
constexpr double kInSight = 0.7;  // Between the middles of two scans that are worth comparing.
constexpr double kPlaceSpacing = 0.5;
constexpr double kPatience = 4;  // The way for which a closure waits for others.

// Whether the graph can take a closure that the verdict has trusted.
constexpr double kMostDrift = 25;   // Times the expected drift. A place that is farther off only looks the same.
constexpr double kDriftSigmas = 3;  // Times the expected drift: what drift can readily explain.
constexpr double kLeastHeadingError = 15 * kDegree;
constexpr double kRefutingViolations = 0.06;  // On the way to the closure.
// How many closures must agree before they bend the graph: a little, by half a radius, or by more than drift explains.
constexpr std::size_t kVotesForSmall = 2, kVotesForLarge = 3, kVotesForUnexplained = 5;

constexpr int kScansForASearch = 20;  // A search of all poses costs about as much as tracking so many.

}  // namespace

bool LoopCloser::close() {
  if (neighbors_ == 0) return false;
  const std::size_t vertex = graph_.size() - 1;
  const std::vector<double> drifts = graph_.driftFrom(vertex);
  std::size_t end = endOfOld(graph_.distanceTravelled(vertex));
  while (end < vertex && drifts[end] > 2 * kDriftRate * kLongAgo * scan_.radius) ++end;  // Before a doubtful step.
  const auto stale = [&](const Closure& closure) {
    return graph_.distanceTravelled(vertex) - graph_.distanceTravelled(closure.to) > kPatience * scan_.radius;
  };
  waiting_.erase(std::remove_if(waiting_.begin(), waiting_.end(), stale), waiting_.end());

  const std::vector<double> scores = indexPlace(vertex);
  std::optional<Closure> closure = closeNearby(end, drifts);
  if (!closure) closure = followWaiting(end);
  if (!closure) closure = recognize(end, drifts, scores);
  return closure && admit(*closure, end, drifts[closure->from]);
}

std::size_t LoopCloser::endOfOld(double distance_travelled) const {
  std::size_t end = graph_.size();
  while (end > 0 && distance_travelled - graph_.distanceTravelled(end - 1) < kLongAgo * scan_.radius) --end;
  return end;
}

std::optional<UncertainPose> LoopCloser::measure(LazyScan& view, std::size_t vertex, std::size_t end, const Pose& guess,
                                                 double drift) const {
  const std::vector<Keyframe> views = neighborhood(graph_, vertex, end, guess * view.extent().center, view.voxel());
  MapKind kind = scan_.kind;
  kind.size = 100;
  LocalMap map(views[0], kind);
  for (std::size_t k = 1; k < views.size(); ++k) map.add(views[k]);
  return locateRevisit(map, view, guess, drift, scan_.usual_score);
}

/// Tries the nearest keyframe of each earlier visit, until one is trusted.
std::optional<LoopCloser::Closure> LoopCloser::closeNearby(std::size_t end, const std::vector<double>& drifts) const {
  const std::size_t vertex = graph_.size() - 1;
  const Pose pose = graph_.pose(vertex);
  const Eigen::Vector3d middle = pose * graph_.view(vertex).extent().center;
  std::vector<std::pair<double, std::size_t>> nearest;
  for (std::size_t i = 0; i < end; ++i) {
    const Pose other = graph_.pose(i);
    const double apart =
        ((other * graph_.view(i).extent().center - middle).norm() + (other.translation() - pose.translation()).norm()) /
        2;
    if (apart < kInSight * scan_.radius && !graph_.areJoined(i, vertex)) nearest.emplace_back(apart, i);
  }
  std::sort(nearest.begin(), nearest.end());
  std::vector<std::size_t> tried;
  for (const auto& [apart, i] : nearest) {
    const auto same_visit = [&, i = i](std::size_t other) {
      return std::abs(graph_.distanceTravelled(i) - graph_.distanceTravelled(other)) < kLongAgo * scan_.radius;
    };
    if (static_cast<int>(tried.size()) == neighbors_) break;
    if (std::any_of(tried.begin(), tried.end(), same_visit)) continue;
    tried.push_back(i);
    if (const auto measured = measure(*scan_.view, i, end, graph_.pose(i).inverse() * pose, drifts[i]))
      return Closure{i, vertex, *measured};
  }
  return std::nullopt;
}

std::size_t LoopCloser::nearestTiedTo(std::size_t vertex, std::size_t end, const Pose& pose) const {
  const std::vector<double> drifts = graph_.driftFrom(vertex, kDriftRate * 2 * kPatience * scan_.radius);
  const auto apart = [&](std::size_t i) { return (graph_.pose(i).translation() - pose.translation()).norm(); };
  for (std::size_t i = 0; i < end; ++i) vertex = drifts[i] < HUGE_VAL && apart(i) < apart(vertex) ? i : vertex;
  return vertex;
}

/// If the last closure that waits is right, this keyframe too lies beside an old one.
std::optional<LoopCloser::Closure> LoopCloser::followWaiting(std::size_t end) const {
  if (waiting_.empty() || end == 0) return std::nullopt;
  const std::size_t vertex = graph_.size() - 1;
  const Pose pose = implied(waiting_.back(), vertex);
  const std::size_t from = nearestTiedTo(waiting_.back().from, end, pose);
  const auto measured = measure(*scan_.view, from, end, graph_.pose(from).inverse() * pose, 0);
  return measured ? std::optional(Closure{from, vertex, *measured}) : std::nullopt;
}

std::shared_ptr<LazyScan> LoopCloser::placeOf(std::size_t vertex, std::size_t end, double voxel) const {
  return mergedPlace(neighborhood(graph_, vertex, end, graph_.view(vertex).extent().center, scan_.options.voxel),
                     voxel);
}

void LoopCloser::indexEarlierPlaces() {
  for (std::size_t vertex = 0; neighbors_ > 0 && vertex < graph_.size(); ++vertex) indexPlace(vertex);
}

std::vector<double> LoopCloser::indexPlace(std::size_t vertex) {
  if (!indexed_.empty() &&
      graph_.distanceTravelled(vertex) - graph_.distanceTravelled(indexed_.back()) < kPlaceSpacing * scan_.radius)
    return {};
  const std::shared_ptr<LazyScan> place = placeOf(vertex, vertex, placeVoxelFor(scan_.radius));
  if (place->prepared()->status != Status::Ok) return {};
  indexed_.push_back(vertex);
  return index_.add(*place->prepared());
}

std::optional<LoopCloser::Closure> LoopCloser::recognize(std::size_t end, const std::vector<double>& drifts,
                                                         const std::vector<double>& scores) {
  const std::size_t vertex = graph_.size() - 1;
  const double radius = scan_.radius;
  std::optional<std::size_t> best;
  for (std::size_t k = 0; k < scores.size() && indexed_[k] < end; ++k) {
    const std::size_t i = indexed_[k];
    const double apart = (graph_.pose(i).translation() - graph_.pose(vertex).translation()).norm();
    // Where the drift is small, closeNearby() has already looked.
    if (drifts[i] < radius / 10 || apart > radius + kMostDrift * drifts[i]) continue;
    if (!best || scores[k] > scores[*best]) best = k;
  }
  const int scan = graph_.graph().vertices[vertex].id;
  if (!best || scan - searched_at_ < kScansForASearch / std::clamp(scores[*best] / 1.5, 0.5, 3.0)) return std::nullopt;
  searched_at_ = scan;
  const std::size_t from = indexed_[*best];
  const double voxel = placeVoxelFor(scan_.radius) / kFinerForMatching;
  const std::optional<Pose> pose = searchAnywhere(*placeOf(vertex, vertex, voxel), *placeOf(from, end, voxel));
  const auto measured = pose ? measure(*scan_.view, from, end, *pose, 0) : std::nullopt;
  return measured ? std::optional(Closure{from, vertex, *measured}) : std::nullopt;
}

Pose LoopCloser::implied(const Closure& closure, std::size_t vertex) const {
  return graph_.pose(closure.from) * closure.measured.pose * graph_.pose(closure.to).inverse() * graph_.pose(vertex);
}

bool LoopCloser::isRefutedByTheWayHere(Closure closure, std::size_t end) const {
  const double radius = scan_.radius, voxel = scan_.view->voxel();
  for (std::size_t vertex = closure.to; vertex-- > 0;) {
    if (graph_.distanceTravelled(closure.to) - graph_.distanceTravelled(vertex) < radius / 2) continue;
    // Beyond a doubtful step, or a long way on which nothing confirmed it, the closure says nothing.
    if (graph_.driftFrom(closure.to, 2 * voxel)[vertex] == HUGE_VAL) return false;
    const Pose pose = implied(closure, vertex);
    const std::size_t from = nearestTiedTo(closure.from, std::min(end, vertex), pose);
    const Pose guess = graph_.pose(from).inverse() * pose;
    if (from >= vertex || guess.translation().norm() > radius) return false;
    const std::shared_ptr<LazyScan> view = graph_.view(vertex).lightCopy(voxel);
    const auto measured = measure(*view, from, std::min(end, vertex), guess, 0);
    if (measured && distance(guess, measured->pose) < 4 * voxel) {
      closure = {from, vertex, *measured};
    } else if (violationRatio(*view->prepared(), *graph_.view(from).lightCopy(voxel)->prepared(), guess) >
               kRefutingViolations) {
      return true;
    }
  }
  return false;
}

bool LoopCloser::admit(const Closure& closure, std::size_t end, double drift) {
  const double voxel = scan_.view->voxel();
  const double reach = kReach * voxel;
  const Pose pose = implied(closure, closure.to);
  const double bend = distance(graph_.pose(closure.to), pose);
  if (bend > reach + kMostDrift * drift) return false;
  // The far side of a box or a hall looks like the near side turned about. So refuse a turn that drift cannot explain.
  if (stepBetween(graph_.pose(closure.to), pose).head<3>().norm() >
      kLeastHeadingError + kDriftSigmas * drift / scan_.radius)
    return false;
  std::vector<Closure> agreeing{closure};
  if (bend > reach) {
    const bool large = bend > scan_.radius / 2;
    for (const Closure& other : waiting_) {
      const double way = graph_.distanceTravelled(closure.to) - graph_.distanceTravelled(other.to);
      if (other.to != closure.to &&
          distance(implied(other, closure.to), pose) < 2 * voxel + kDriftSigmas * kDriftRate * way)
        agreeing.push_back(other);
    }
    std::size_t votes = large ? kVotesForLarge : kVotesForSmall;
    if (bend > reach + kDriftSigmas * drift) votes = kVotesForUnexplained;
    if (agreeing.size() < votes) {
      waiting_.push_back(closure);
      return false;
    }
    waiting_.clear();
    if (large && isRefutedByTheWayHere(closure, end)) return false;
  }
  for (const Closure& accepted : agreeing) graph_.addEdge(accepted.from, accepted.to, accepted.measured, true);
  return bend > voxel;
}

}  // namespace mcreg::detail
