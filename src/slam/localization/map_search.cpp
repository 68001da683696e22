#include "slam/localization/map_search.h"

#include <mcreg/segmentation/ground_model.h>

#include <numeric>

#include "engine/proposers/proposers.h"
#include "slam/places/neighborhood.h"

namespace mcreg::detail {
namespace {

constexpr double kDecisiveLead = 2;  // The best score over the next. A wrong row among others leads by less.
constexpr int kAmpleWins = 3;        // Searches in a row that a pose with a smaller lead must win.

/// Turns the scan's z up: by an IMU, or by the ground, or else as the guess has it.
Pose levelOf(const TrackedScan& scan, const Pose& guess) {
  if (scan.extent.flat) return Eigen::Translation3d(0, 0, guess.translation().z()) * Pose(guess.linear());
  if (scan.attitude) return Pose(levelling(*scan.attitude));
  PointList points = sampleValid(scan.view->cloud(), 2048);
  for (Eigen::Vector3d& point : points)
    point = (point - scan.view->cloud().sensor) / unitsPerMetre(scan.extent, scan.options.ground);
  const std::optional<GroundPlane> ground = findGroundPlane(points, guess.linear().row(2), 0);
  return Pose(ground ? levelling(attitudeOf(ground->normal)) : Eigen::Matrix3d(guess.linear()));
}

/// Whether another pose explains the place about as fully as the best. Then the map may hold many more such, the true
/// one among them, and to lead the few that were followed is luck.
bool looksAlike(const Hypothesis& other, const Hypothesis& best) {
  constexpr double kClearRatio = 1.5;
  const auto unexplained = [](const Evidence& e) {
    return 1 - e.overlap * e.surface_agreement + kViolationWeight * e.all.violations + 0.01;
  };
  const bool differs_in_paint = best.evidence.textured && other.evidence.channel_misfit >
                                                              kClearRatio * best.evidence.channel_misfit + kMisfitFloor;
  return !differs_in_paint && unexplained(other.evidence) < kClearRatio * unexplained(best.evidence);
}

}  // namespace

void MapSearch::remember(const TrackedScan& scan) {
  constexpr std::size_t kMostViews = 24;
  constexpr double kLongestWay = 3;  // Radii, over which odometry drifts by about a voxel.
  // A step of unknown length would tear the place apart.
  const Vector6d sigma = (scan.step_covariance + scan.extra_covariance).diagonal().cwiseMax(0).cwiseSqrt();
  if (!scan.estimate.trusted && displacement(sigma, scan.radius) > scan.view->voxel()) forget();
  const auto changeBetween = [&](const Pose& a, const Pose& b) { return viewChange(a.inverse() * b, scan.extent); };
  if (!views_.empty() && changeBetween(views_.back().pose, scan.pose()) < scan.view->voxel()) return;
  views_.push_back({scan.view->lightCopy(scan.view->voxel()), scan.pose()});
  double way = 0;
  for (std::size_t k = 1; k < views_.size(); ++k) way += changeBetween(views_[k - 1].pose, views_[k].pose);
  if (way > kLongestWay * scan.radius && views_.size() > 2) views_.pop_front();
  if (views_.size() <= kMostViews) return;
  // The view goes whose neighbours are nearest to each other.
  std::size_t spare = 1;
  const auto gapAt = [&](std::size_t k) { return changeBetween(views_[k - 1].pose, views_[k + 1].pose); };
  for (std::size_t k = 2; k + 1 < views_.size(); ++k) spare = gapAt(k) < gapAt(spare) ? k : spare;
  views_.erase(views_.begin() + static_cast<std::ptrdiff_t>(spare));
}

std::optional<Pose> MapSearch::find(const TrackedScan& scan, const Pose& guess) {
  constexpr std::size_t kPlanStarts = 48;
  const double voxel = scan.view->voxel();
  std::vector<Keyframe> views;
  for (const auto& [view, pose] : views_) {
    if (pose.matrix() != scan.estimate.pose) views.push_back({view, scan.pose().inverse() * pose});
  }
  views.push_back({scan.view, Pose::Identity()});
  std::shared_ptr<LazyScan> place = mergedPlace(views, voxel);
  if (!whole_ || whole_->voxel() != voxel) {
    plan_.reset();
    shapes_.reset();
    const std::shared_ptr<const ChannelCloud>& points = map_.points(voxel);
    whole_.emplace(withExactChannels(*points, place->options().channels.names), points, map_.extent(),
                   place->options());
  }
  const Scan& map = *whole_->prepared();
  if (map.status != Status::Ok || place->prepared()->status != Status::Ok) return std::nullopt;
  if (!plan_) plan_.emplace(map, scan.radius);

  std::vector<Pose> starts = plan_->match(*place->prepared(), levelOf(scan, guess), kPlanStarts);
  for (const Pose& start : contenders_) starts.push_back(start * scan.pose());
  Ranking ranking = rank(starts, *place, *whole_);
  if (ranking.found.result.trusted && !ranking.has_twin && ranking.lead > kDecisiveLead) return ranking.found.pose();

  // Features take longer, and need no vertical.
  for (const Pose& pose : byPlaceIndex(views, scan)) starts.push_back(pose);
  const Result by_features = alignScans(*place->prepared(), map, place->options(), guess);
  starts.emplace_back(by_features.transform);
  for (const Eigen::Matrix4d& rival : by_features.rivals) starts.emplace_back(rival);
  ranking = rank(starts, *place, *whole_);

  const Pose& best = ranking.poses.front();
  const auto is_best = [&](const Pose& pose) {
    return viewChange(pose.inverse() * best, scan.extent) < kReach * voxel;
  };
  const bool is_trusted = ranking.found.result.trusted && !ranking.has_twin && is_best(ranking.found.pose());
  // A search counts as further evidence only if the sensor has seen something new since the last.
  const bool has_moved = viewChange(last_searched_.inverse() * scan.pose(), scan.extent) > voxel;
  wins_ = !is_trusted                                                     ? 0
          : contenders_.empty() || !is_best(contenders_[0] * scan.pose()) ? 1
                                                                          : wins_ + (has_moved ? 1 : 0);
  last_searched_ = scan.pose();
  contenders_.clear();
  for (const Pose& pose : ranking.poses) contenders_.push_back(pose * scan.pose().inverse());
  const bool features_agree = by_features.trusted && is_best(Pose(by_features.transform)) &&
                              ranking.found.result.rivals.empty() && !ranking.has_twin;
  return features_agree || (is_trusted && ranking.lead > kDecisiveLead) || wins_ >= kAmpleWins ? std::optional(best)
                                                                                               : std::nullopt;
}

void MapSearch::forget() {
  views_.clear();
  contenders_.clear();
  wins_ = 0;
}

/// An intensity that was gathered from other viewpoints may differ for that reason alone. So where only the channels
/// object, the shapes decide.
MapSearch::Ranking MapSearch::rank(const std::vector<Pose>& starts, LazyScan& place, LazyScan& whole) {
  Ranking ranking;
  const Proposer take_note = [&](HypothesisSet& set) {
    std::vector<Candidate> all;
    for (const Hypothesis& hypothesis : set.all()) all.push_back({hypothesis.pose(), hypothesis.verdict.score});
    keepBest(all.size(), set.context().reach(), set.context().radius, all);
    ranking.lead = all.size() > 1 ? all[0].score / all[1].score : HUGE_VAL;
    const Hypothesis& best = set.leader();
    ranking.has_twin = std::any_of(set.all().begin(), set.all().end(), [&](const Hypothesis& other) {
      return set.context().separation(other.pose(), best.pose()) > kElsewhere * set.context().voxel &&
             looksAlike(other, best);
    });
    for (const Candidate& candidate : all) ranking.poses.push_back(set.context().toUser(candidate.pose));
  };
  // The prior lies far above the map, so that it favours no pose.
  const PosePrior nowhere{
      Pose(Eigen::Translation3d(whole.extent().center + 100 * whole.extent().radius * Eigen::Vector3d::UnitZ()))};
  ranking.found = estimate(place, CloudTarget(*whole.prepared()), nowhere, {startAt(starts), take_note});
  if (ranking.poses.empty()) ranking.poses.push_back(nowhere.pose);
  if (ranking.found.result.status != Status::ChannelsDisagree) return ranking;
  Options options = place.options();
  options.channels.names.clear();
  if (!shapes_) shapes_.emplace(whole.cloud(), nullptr, whole.extent(), options);
  LazyScan shape(place.cloud(), nullptr, place.extent(), options);
  return rank(starts, shape, *shapes_);
}

std::shared_ptr<LazyScan> MapSearch::placeAround(std::size_t keyframe, const TrackedScan& scan, double voxel) {
  const SavedKeyframe& own = map_.saved()->keyframes[keyframe];
  const auto points = std::make_shared<ChannelCloud>(map_.around(
      map_.saved()->pose(keyframe), own.extent.center.norm() + 1.5 * own.extent.radius, scan.view->voxel()));
  const Eigen::Vector3d nowhere = Eigen::Vector3d::Constant(std::nan(""));
  return mergedPlace({{LazyScan::ofKept(points, nowhere, own.extent, scan.options, std::nullopt), Pose::Identity()}},
                     voxel);
}

void MapSearch::indexPlaces(const TrackedScan& scan, double voxel) {
  const MapContents& saved = *map_.saved();
  index_voxel_ = voxel;
  for (std::size_t i = 0; i < saved.keyframes.size(); ++i) {
    const auto is_near = [&](std::size_t other) {
      return viewChange(saved.pose(other).inverse() * saved.pose(i), saved.keyframes[i].extent) <
             saved.keyframes[i].extent.radius / 2;
    };
    if (std::any_of(indexed_.begin(), indexed_.end(), is_near)) continue;
    const std::shared_ptr<LazyScan> place = placeAround(i, scan, voxel);
    if (place->prepared()->status != Status::Ok) continue;
    indexed_.push_back(i);
    index_.add(*place->prepared());
  }
}

/// A saved map has places, and features are matched far more surely in the few that look alike than in all of it.
std::vector<Pose> MapSearch::byPlaceIndex(const std::vector<Keyframe>& views, const TrackedScan& scan) {
  constexpr std::size_t kPlaces = 3;
  if (!map_.saved()) return {};
  if (index_voxel_ == 0) indexPlaces(scan, placeVoxelFor(scan.radius));
  const std::shared_ptr<LazyScan> rough = mergedPlace(views, index_voxel_);
  if (rough->prepared()->status != Status::Ok) return {};
  const std::vector<double> scores = index_.compare(*rough->prepared());
  std::vector<std::size_t> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return scores[a] > scores[b]; });
  order.resize(std::min(order.size(), kPlaces));

  const std::shared_ptr<LazyScan> place = mergedPlace(views, index_voxel_ / kFinerForMatching);
  std::vector<Pose> poses;
  for (const std::size_t k : order) {
    const std::shared_ptr<LazyScan> other = placeAround(indexed_[k], scan, place->voxel());
    const Result result = alignScans(*place->prepared(), *other->prepared(), place->options(), Pose::Identity());
    poses.push_back(map_.saved()->pose(indexed_[k]) * Pose(result.transform));
  }
  return poses;
}

}  // namespace mcreg::detail
