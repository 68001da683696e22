#include <mcreg/core/require.h>
#include <mcreg/optimizer/uncertainty.h>
#include <mcreg/slam/localizer.h>

#include <utility>

#include "slam/places/neighborhood.h"
#include "slam/tracking/sweep.h"
#include "slam/tracking/tracker.h"

namespace mcreg::slam {

using namespace detail;  // NOLINT(google-build-using-namespace)

class Localizer::State {
 public:
  State(const CloudView& map, const OdometryOptions& options) : tracker_(options), extent_(measureExtent(map)) {
    require(options.map_voxel == 0, "a run in a map from before makes no map, so it takes no voxel for one");
    require(extent_.sampled >= kLeastPoints, "the map has next to no valid points");
    map_ = ChannelCloud(0, channelNames(map), extent_.center);
    map_.table() = centredOn(map, extent_.center).table();
  }

  Estimate add(const Frame& frame) {
    Estimate estimate;
    withThreads(tracker_.options().threads, [&] { estimate = place(tracker_.add(frame)); });
    return estimate;
  }

  Tracker& tracker() { return tracker_; }

  std::optional<Eigen::Matrix4d> start;

 private:
  static constexpr int kLongestPause = 32;  // Scans between searches of the whole map.

  Estimate place(Estimate estimate) {
    const Pose odometry(estimate.pose);
    if (pose_) pose_ = compose(*pose_, stepTo(odometry));
    odometry_ = odometry;
    const bool lost = tracker_.fittedPoorly() || (!estimate.trusted && estimate.status != Status::Degenerate);
    bool confirmed = tracker_.placed() && pose_ && follow(estimate, lost);
    // If neither odometry nor the map knows the scan, the sensor may have been carried off. What odometry has seen
    // before would then only mislead the search.
    if (!confirmed && (lost || tracker_.restarted())) {
      if (lost && pose_) tracker_.forgetMap();
      recent_.clear();
      if (!std::exchange(may_be_elsewhere_, true) || tracker_.restarted()) searchSoon(0);
    }
    if (!confirmed && tracker_.placed()) {
      remember();
      confirmed = isSearchDue() && search(estimate);
    }
    if (confirmed) {
      recent_.clear();
      may_be_elsewhere_ = false;
      searchSoon(2);
    }
    if (!confirmed && estimate.trusted) {
      estimate.status = Status::LowOverlap;
      estimate.message = pose_ ? "the map does not confirm the scan, so odometry carries its pose"
                               : "the run has not been found in the map yet";
      estimate.message += "; move on to a distinctive part of the map";
    }
    estimate.trusted = confirmed;
    if (!pose_) return tracker_.toUser(estimate);
    const UncertainPose to_user{tracker_.userFrame().inverse(), Matrix6d::Zero()};
    const UncertainPose user = compose(*pose_, to_user);
    if (!start) start = (pose_->pose * odometry.inverse() * to_user.pose).matrix();
    const Estimate by_odometry = tracker_.toUser(estimate);
    estimate.pose = user.pose.matrix();
    estimate.covariance = user.covariance;
    const Matrix6d turn = axesChange(user.pose.linear() * Pose(by_odometry.pose).linear().transpose());
    estimate.velocity = by_odometry.velocity;
    estimate.step_covariance = turn * by_odometry.step_covariance * turn.transpose();
    return estimate;
  }

  UncertainPose stepTo(const Pose& odometry) const {
    const Matrix6d turn = axesChange(odometry_.linear().transpose());
    const Pose step = odometry_.inverse() * odometry;
    const double drift = kDriftRate * viewChange(step, tracker_.view()->extent());
    return {step, turn * (tracker_.stepCovariance() + tracker_.extraCovariance()) * turn.transpose() +
                      isotropic(drift / tracker_.radius(), drift)};
  }

  bool follow(Estimate& estimate, bool lost) {
    const double belief = lost || may_be_elsewhere_ ? kLeastBelief : beliefIn(pose_->covariance, tracker_.radius());
    // Among all the places that so wide a prediction allows, some look alike. Only a search can choose.
    if (std::sqrt(pose_->covariance.diagonal().tail<3>().maxCoeff()) > tracker_.radius()) return false;
    LocalMap* map = mapAround(pose_->pose);
    if (map == nullptr) return false;
    const UncertainPose expected = compose({part_pose_.inverse(), Matrix6d::Zero()}, *pose_);
    PosePrior prior = priorAt(expected);
    prior.belief = belief;
    const detail::Estimate located = map->locate(*tracker_.view(), prior, usualScore());
    const Result& found = located.result;
    if (found.status != Status::Ok && found.status != Status::Degenerate) return false;
    UncertainPose measured{located.pose(), located.fit_covariance};
    if (found.status == Status::Degenerate) {
      const Fusion fusion = fuse(measured.covariance, expected.covariance, stepBetween(measured.pose, expected.pose),
                                 Freedom().basis(measured.pose));
      measured = {stepped(measured.pose, fusion.step), fusion.covariance};
    }
    pose_ = compose({part_pose_, Matrix6d::Zero()}, measured);
    estimate.status = found.status;
    estimate.message = found.message;
    if (found.trusted && tracker_.usualScore() > 0)
      relative_score_ += kNewestScoreWeight * (std::min(1.0, located.score / tracker_.usualScore()) - relative_score_);
    return found.trusted;
  }

  /// What a scan at the right place scores. On a map from another day or sensor, that is less than in odometry.
  double usualScore() const { return relative_score_ * tracker_.usualScore(); }

  void searchSoon(int scans) {
    wait_ = scans;
    pause_ = 1;
  }

  /// Keeps the scan for the next search, unless it shows the same as the one that was kept before it.
  void remember() {
    constexpr std::size_t kMostScans = 8;
    LazyScan& view = *tracker_.view();
    if (!recent_.empty() && viewChange(recent_.back().pose.inverse() * odometry_, view.extent()) < view.voxel()) return;
    if (recent_.size() == kMostScans) recent_.pop_front();
    recent_.push_back({view.lightCopy(view.voxel()), odometry_});
  }

  bool isSearchDue() {
    if (wait_-- > 0) return false;
    wait_ = pause_;
    pause_ = std::min(pause_ + 1 + pause_ / 4, kLongestPause);
    return true;
  }

  /// The last keyframes and scans in the whole map, and then this scan alone where they fit.
  bool search(Estimate& estimate) {
    LazyScan& view = *tracker_.view();
    std::vector<Keyframe> views;
    for (const auto& [keyframe, pose] : tracker_.window()->keyframes()) {
      if (keyframe.get() != &view) views.push_back({keyframe, odometry_.inverse() * pose});
    }
    for (const auto& [scan, pose] : recent_) {
      if (pose.matrix() != odometry_.matrix()) views.push_back({scan, odometry_.inverse() * pose});
    }
    views.push_back({tracker_.view(), Pose::Identity()});
    const std::shared_ptr<LazyScan> place = mergedPlace(views, view.voxel());
    if (!whole_ || whole_->voxel() != view.voxel())
      whole_.emplace(withExactChannels(map_, place->options().channels.names), nullptr, extent_, place->options());
    const std::optional<Pose> pose =
        searchAnywhere(*place, *whole_, pose_ ? pose_->pose : tracker_.userFrame() * odometry_);
    LocalMap* map = pose ? mapAround(*pose) : nullptr;
    if (map == nullptr) return false;
    const double belief = pose_ && may_be_elsewhere_ ? kLeastBelief : kRevisitBelief;
    const auto measured = locateRevisit(*map, view, part_pose_.inverse() * *pose, 0, usualScore(), belief);
    if (!measured) return false;
    pose_ = compose({part_pose_, Matrix6d::Zero()}, *measured);
    estimate.status = Status::Ok;
    estimate.message = "the scan was found in the map";
    return true;
  }

  /// The part of the map that a sensor at `pose` may see, as if it were one scan from there. Null if that is empty.
  LocalMap* mapAround(const Pose& pose) {
    const LazyScan& view = *tracker_.view();
    const double reach = view.extent().center.norm() + 3 * tracker_.radius();
    if (part_ && (part_pose_.translation() - pose.translation()).norm() < reach / 6 && part_voxel_ == view.voxel())
      return &*part_;
    part_.reset();
    const Eigen::Vector3f place = (pose.translation() - map_.origin()).cast<float>();
    std::vector<std::uint32_t> near;
    for (std::uint32_t i = 0; i < map_.size(); ++i) {
      if ((map_.table().vector(0, i) - place).squaredNorm() < square(reach)) near.push_back(i);
    }
    if (near.size() < kLeastPoints) return nullptr;
    const auto points = std::make_shared<ChannelCloud>(0, map_.channelNames());
    points->table() = map_.table().select(near, 0, map_.table().height());
    const Pose from_map = pose.inverse();
    for (std::size_t i = 0; i < near.size(); ++i) points->setPosition(i, from_map * map_.position(near[i]));
    part_pose_ = pose;
    part_voxel_ = view.voxel();
    const auto part = std::make_shared<LazyScan>(withExactChannels(*points, channelNames(view.cloud())), points,
                                                 view.extent(), view.options());
    return &part_.emplace(Keyframe{part, Pose::Identity()}, tracker_.mapKind());
  }

  Tracker tracker_;
  Extent extent_;
  ChannelCloud map_;
  std::optional<LazyScan> whole_;  ///< For searches.
  std::optional<LocalMap> part_;
  Pose part_pose_ = Pose::Identity();
  double part_voxel_ = 0;

  std::optional<UncertainPose> pose_;  ///< Of the last scan in the map.
  Pose odometry_ = Pose::Identity();   ///< Of the last scan, by odometry.
  std::deque<Keyframe> recent_;        ///< Scans that the map has not confirmed.
  bool may_be_elsewhere_ = false;      ///< Odometry was lost since the map last confirmed a scan.
  double relative_score_ = 1;          ///< Of the confirmed scans, on the map over in odometry; at most 1.
  int wait_ = 0, pause_ = 1;           ///< Scans until the next search, and from there to the one after.
};

Localizer::Localizer(const CloudView& map, const OdometryOptions& options)
    : state_(std::make_unique<State>(map, options)) {}
Localizer::~Localizer() = default;
Localizer::Localizer(Localizer&&) noexcept = default;
Localizer& Localizer::operator=(Localizer&&) noexcept = default;

Estimate Localizer::add(const Frame& frame) { return state_->add(frame); }
void Localizer::addImu(const ImuSample& sample) { state_->tracker().imu().add(sample); }

ImuReport Localizer::imu() const {
  ImuReport report = state_->tracker().toUser(state_->tracker().imu().report());
  if (const auto first = start()) report.gravity = first->topLeftCorner<3, 3>() * report.gravity;
  return report;
}

std::vector<std::string> Localizer::notes() const { return state_->tracker().notes(); }
std::optional<Eigen::Matrix4d> Localizer::start() const { return state_->start; }

}  // namespace mcreg::slam
