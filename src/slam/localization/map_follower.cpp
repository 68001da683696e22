#include "slam/localization/map_follower.h"

#include <mcreg/optimizer/uncertainty.h>

#include <utility>

#include "slam/places/neighborhood.h"

namespace mcreg::detail {

Placement MapFollower::unknownPlace() {
  Placement placement;
  placement.needs_confirming = true;
  return placement;
}

std::optional<Placement> MapFollower::place(const TrackedScan& scan) {
  constexpr int kMostSteadySteps = 3;
  const std::optional<UncertainPose> before = pose_;
  if (pose_) pose_ = compose(*pose_, stepTo(scan));
  if (steady_pose_) steady_pose_ = *steady_pose_ * last_step_;
  odometry_ = scan.pose();
  if (scan.guess) takeGuess(scan);
  was_lost_ = was_lost_ || (scan.isLost() && !scan.guess);
  if (scan.restarted) search_.forget();
  if (scan.waiting > 0) {
    was_confirmed_ = false;
    if (scan.isLost()) search_.forget();
    if (scan.view && scan.estimate.keyframe) search_.remember(scan);
    return std::nullopt;
  }

  Placement placement = unknownPlace();
  if (pose_) placement.message = "the map does not confirm the scan, so odometry carries its pose";
  placement.message += "; move on to a distinctive part of the map";
  const bool is_comparable = scan.view && (scan.extent.flat || !map_.extent().flat);
  if (scan.view && !is_comparable) placement.message = "the map is 2-D, and the scans are not; give a map of points";
  placement.confirmed = is_comparable && pose_ && follow(scan, placement);
  // If neither odometry nor the map knows the scan, the sensor may have been carried off. What odometry has seen
  // before would then only mislead the search.
  if (!placement.confirmed && (was_lost_ || scan.restarted)) {
    placement.forgets_local_map = was_lost_ && pose_;
    if (scan.isLost() && (pose_ || !scan.estimate.trusted)) search_.forget();
    if (!std::exchange(may_be_elsewhere_, true) || scan.restarted) searchSoon(0);
  }
  was_lost_ = false;
  if (is_comparable && (!placement.confirmed || scan.estimate.keyframe)) search_.remember(scan);
  if (is_comparable && !placement.confirmed) placement.confirmed = isSearchDue() && search(scan, placement);
  if (std::exchange(was_confirmed_, placement.confirmed) && placement.confirmed)
    last_step_ = before->pose.inverse() * pose_->pose;
  if (!placement.confirmed && ++misses_ > kMostSteadySteps) steady_pose_.reset();
  if (placement.confirmed) {
    steady_pose_ = pose_->pose;
    misses_ = 0;
    may_be_elsewhere_ = false;
    searchSoon(2);
  }
  if (!pose_) return placement;

  UncertainPose user = compose(*pose_, {scan.user_frame.inverse(), Matrix6d::Zero()});
  // A floor plan has no height of its own, so the robot's base stays at the plan's.
  if (map_.extent().flat && map_.extent().center.z() == 0) user.pose.translation().z() = 0;
  placement.correction = user.pose * (scan.user_frame * odometry_ * scan.user_frame.inverse()).inverse();
  placement.covariance = user.covariance;
  return placement;
}

UncertainPose MapFollower::stepTo(const TrackedScan& scan) const {
  const Matrix6d turn = axesChange(odometry_.linear().transpose());
  const Pose step = odometry_.inverse() * scan.pose();
  const double drift = kDriftRate * viewChange(step, scan.extent);
  return {step, turn * (scan.step_covariance + scan.extra_covariance) * turn.transpose() +
                    isotropic(drift / std::max(scan.radius, 1e-12), drift)};
}

/// A 2-D scan must lie in the plane of a 2-D map, since no motion in that plane can take it there.
Pose MapFollower::inPlaneOfMap(const TrackedScan& scan, Pose pose) const {
  if (!map_.extent().flat || !scan.extent.flat) return pose;
  const Eigen::Matrix3d side = Eigen::Vector3d(1, pose(2, 2) < 0 ? -1 : 1, pose(2, 2) < 0 ? -1 : 1).asDiagonal();
  pose.linear() = planarPose(0, 0, yawOf(pose.linear() * side)).linear() * side;
  pose.translation().z() += map_.extent().center.z() - (pose * scan.extent.center).z();
  return pose;
}

void MapFollower::takeGuess(const TrackedScan& scan) {
  UncertainPose guess{rigidPose(scan.guess->pose), scan.guess->covariance};
  if (guess.covariance.isZero(0)) guess.covariance = isotropic(15 * kDegree, scan.radius / 10);
  if (const auto& saved = map_.saved(); saved && guess.covariance(5, 5) == 0) {
    const auto apart = [&](std::size_t i) {
      return (saved->pose(i).translation() - guess.pose.translation()).head<2>().norm();
    };
    std::size_t nearest = 0;
    for (std::size_t i = 1; i < saved->keyframes.size(); ++i) nearest = apart(i) < apart(nearest) ? i : nearest;
    const Pose base = saved->pose(nearest) * Pose(saved->world).inverse();
    guess.pose.linear() = base.linear() * planarPose(0, 0, yawOf(guess.pose.linear()) - yawOf(base.linear())).linear();
    guess.pose.translation().z() = base.translation().z();
  }
  const double voxel = scan.options.voxel;
  guess.covariance += isotropic(voxel / std::max(scan.radius, voxel), voxel);  // So that it can be inverted.
  pose_ = compose(guess, {scan.user_frame, Matrix6d::Zero()});
  pose_->pose = inPlaneOfMap(scan, pose_->pose);
  was_lost_ = false;
  may_be_elsewhere_ = false;
  was_confirmed_ = false;
  steady_pose_.reset();
  misses_ = 0;
  searchSoon(2);
}

/// Odometry may stick between rows or along a corridor, and a scan then fits passably where it has stuck. So if there
/// is any sign of that, the search widens, and also starts from where the last step on the map would lead.
Estimate MapFollower::locate(const TrackedScan& scan, LocalMap& map, UncertainPose& expected) const {
  constexpr double kAmpleShare = 0.9;  // Of the last scans' scores on the map.
  PosePrior prior = priorAt(expected);
  prior.belief = was_lost_ || may_be_elsewhere_ ? kLeastBelief : beliefIn(pose_->covariance, scan.radius);
  const Pose steady = steady_pose_ ? part_pose_.inverse() * *steady_pose_ : expected.pose;
  const Vector6d doubt = stepBetween(expected.pose, steady);
  Estimate located = map.locate(*scan.view, prior, usualScore(scan));
  if (map_score_ == 0 || (misses_ == 0 && located.result.trusted && located.score > kAmpleShare * map_score_))
    return located;
  prior.alternatives = {steady};
  *prior.covariance += doubt * doubt.transpose() + isotropic(0, std::min(1 + misses_, 4) * scan.radius / 16);
  Estimate wider = map.locate(*scan.view, prior, usualScore(scan));
  const bool is_same = viewChange(wider.pose().inverse() * located.pose(), scan.extent) < scan.view->voxel();
  if (is_same && wider.result.rivals.empty()) return located;
  expected.covariance = *prior.covariance;
  return wider;
}

bool MapFollower::follow(const TrackedScan& scan, Placement& placement) {
  // Among all the places that so wide a prediction allows, some look alike. Only a search can choose.
  if (std::sqrt(pose_->covariance.diagonal().tail<3>().maxCoeff()) > scan.radius) return false;
  LocalMap* map = mapAround(scan, pose_->pose);
  if (map == nullptr) return false;
  UncertainPose expected = compose({part_pose_.inverse(), Matrix6d::Zero()}, *pose_);
  const Estimate located = locate(scan, *map, expected);
  const Result& found = located.result;
  if (found.status != Status::Ok && found.status != Status::Degenerate) return false;
  // After a miss, a scan must fit about as well as before. That demand fades, since the scene may have changed.
  if (found.trusted && misses_ > 0 && located.score < 0.88 * std::pow(0.98, misses_) * map_score_) return false;
  UncertainPose measured{located.pose(), located.fit_covariance};
  if (found.status == Status::Degenerate) {
    const Fusion fusion = fuse(measured.covariance, expected.covariance, stepBetween(measured.pose, expected.pose),
                               Freedom().basis(measured.pose));
    measured = {stepped(measured.pose, fusion.step), fusion.covariance};
  }
  pose_ = compose({part_pose_, Matrix6d::Zero()}, measured);
  if (found.trusted)
    map_score_ = map_score_ > 0 ? map_score_ + kNewestScoreWeight * (located.score - map_score_) : located.score;
  placement.status = found.status;
  placement.message = found.message;
  if (found.trusted && scan.usual_score > 0)
    relative_score_ += kNewestScoreWeight * (std::min(1.0, located.score / scan.usual_score) - relative_score_);
  return found.trusted;
}

void MapFollower::searchSoon(int scans) {
  wait_ = scans;
  pause_ = 1;
}

bool MapFollower::isSearchDue() {
  constexpr int kLongestPause = 32;
  if (wait_-- > 0) return false;
  wait_ = pause_;
  pause_ = std::min(pause_ + 1 + pause_ / 4, kLongestPause);
  return true;
}

/// The last scans in the whole map, and then this scan alone where they fit.
bool MapFollower::search(const TrackedScan& scan, Placement& placement) {
  const std::optional<Pose> pose =
      search_.find(scan, inPlaneOfMap(scan, pose_ ? pose_->pose : scan.user_frame * odometry_));
  LocalMap* map = pose ? mapAround(scan, *pose) : nullptr;
  if (map == nullptr) return false;
  const double belief = pose_ && may_be_elsewhere_ ? kLeastBelief : kRevisitBelief;
  const auto measured = locateRevisit(*map, *scan.view, part_pose_.inverse() * *pose, 0, usualScore(scan), belief);
  if (!measured) return false;
  pose_ = compose({part_pose_, Matrix6d::Zero()}, *measured);
  placement.status = Status::Ok;
  placement.message = "the scan was found in the map";
  return true;
}

/// The part of the map that a sensor at `pose` may see, as if it were one scan from there. Null if that is empty.
LocalMap* MapFollower::mapAround(const TrackedScan& scan, const Pose& pose) {
  const LazyScan& view = *scan.view;
  const double reach = view.extent().center.norm() + 3 * scan.radius;
  if (part_ && (part_pose_.translation() - pose.translation()).norm() < reach / 6 && part_voxel_ == view.voxel())
    return &*part_;
  part_.reset();
  const auto points = std::make_shared<ChannelCloud>(map_.around(pose, reach, view.voxel()));
  if (points->size() < kLeastPoints) return nullptr;
  part_pose_ = pose;
  part_voxel_ = view.voxel();
  const auto part = std::make_shared<LazyScan>(withExactChannels(*points, channelNames(view.cloud())), points,
                                               view.extent(), view.options());
  return &part_.emplace(Keyframe{part, Pose::Identity()}, scan.kind);
}

}  // namespace mcreg::detail
