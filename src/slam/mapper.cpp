#include "slam/mapper.h"

#include <mcreg/slam/point_map.h>

#include <utility>

namespace mcreg::detail {
namespace {

TrackedScan beforeTheFirstScan(const Options& options) {
  TrackedScan scan;
  scan.options = options;
  return scan;
}

}  // namespace

Mapper::Mapper(const slam::SlamOptions& options, std::shared_ptr<const MapContents> saved)
    : scan_(beforeTheFirstScan(options.odometry.registration)),
      graph_(algorithmOf(scan_.options).traits().planar),
      rule_(options, graph_, scan_),
      closer_(graph_, scan_, options.neighbors),
      drivability_(options, graph_),
      dense_(options.odometry),
      saved_(std::move(saved)) {
  requireBetween(options.neighbors, 0, 100, "the number of neighbouring keyframes");
  if (saved_) withThreads(scan_.options.threads, [&] { restore(options); });
}

void Mapper::restore(const slam::SlamOptions& options) {
  require(saved_->graph.planar == graph_.graph().planar,
          saved_->graph.planar ? "the map was made with GSICP, whose graph is planar, and goes on only with that method"
                               : "the map's graph is not planar, so it cannot go on with GSICP");
  graph_.restore(*saved_, scan_.options);
  first_own_ = graph_.size();
  world_ = Pose(saved_->world);
  has_mount_ = saved_->has_mount;
  updateGraphOfBase();
  follower_.emplace(saved_);
  for (std::size_t i = 0; i < graph_.size(); ++i) {
    const SavedKeyframe& keyframe = saved_->keyframes[i];
    drivability_.addKeyframe(graph_.view(i), keyframe.attitude);
    if (options.odometry.map_voxel == 0) continue;
    const double time = -1.0 - static_cast<double>(i);  // Apart from each other's, and from those of this run.
    dense_.add({WholeScan{centredOn(*keyframe.points, Eigen::Vector3d::Zero()), keyframe.sensor, keyframe.extent,
                          keyframe.voxel, time, Pose::Identity()},
                {}},
               i, Pose::Identity());
  }
}

Placement Mapper::firstPlacement() const {
  if (follower_) return MapFollower::unknownPlace();
  Placement placement;
  placement.correction = Pose::Identity();
  return placement;
}

std::optional<Placement> Mapper::place(TrackedScan&& scan) {
  if (follower_) return seek(std::move(scan));
  Placement placement;
  placement.keyframe = take(std::move(scan));
  placement.correction = correction().value_or(Pose::Identity());
  return placement;
}

/// Until the map confirms a scan, the run's scans only wait.
std::optional<Placement> Mapper::seek(TrackedScan&& scan) {
  std::optional<Placement> placement = follower_->place(scan);
  const bool is_found = placement && placement->confirmed;
  if (placement && placement->correction) guessed_ = *placement->correction;
  if (!is_found) {
    scan.view = scan.view && scan.estimate.keyframe ? scan.view->lightCopy(scan.view->voxel()) : nullptr;
    scan.whole = {};
  }
  unplaced_.push_back(std::move(scan));
  if (!is_found) return placement;
  join(compose({world_.inverse(), Matrix6d::Zero()}, *follower_->pose()));
  follower_.reset();
  placement->keyframe = true;
  placement->correction = correction();
  return placement;
}

/// Lays the way so far into the graph, backwards from where its last scan was found, and ties that scan to the map.
void Mapper::join(const UncertainPose& found) {
  scan_ = unplaced_.back();
  graph_.restore(*saved_, scan_.options);
  closer_.indexEarlierPlaces();
  // All of the map is long ago, also its last keyframes.
  distance_travelled_ = graph_.distanceTravelled(first_own_ - 1) + 100 * scan_.radius;
  const std::size_t nearest = graph_.nearest(found.pose).index;
  start_ = found.pose * scan_.pose().inverse();
  for (; !unplaced_.empty(); unplaced_.pop_front()) take(std::move(unplaced_.front()), unplaced_.size() == 1);
  start_.reset();
  graph_.addEdge(nearest, anchor_, compose({graph_.pose(nearest).inverse(), Matrix6d::Zero()}, found), true);
  entry_ = anchor_;
  updateGraphOfBase();
}

/// Moves the scan into the graph, which grows if it makes a keyframe. Returns whether it does.
bool Mapper::take(TrackedScan&& scan, bool as_keyframe) {
  scan_ = std::move(scan);
  const Pose odometry = scan_.pose();
  if (!saved_ && graph_.size() == 0) {
    world_ = scan_.user_frame;
    has_mount_ = scan_.has_mount;
  }
  if (scan_.first && hasOwnKeyframe()) graph_.replaceView(first_own_, *scan_.first);
  if (scan_.without_carried) cleanLastKeyframes();
  if (hasOwnKeyframe()) follow();
  const bool trusted = scan_.estimate.trusted;
  const bool doubt_ended = (std::exchange(doubted_, !trusted) && trusted) || scan_.restarted;
  const bool isolates =
      doubt_ended && rule_.isolatesDoubt() && driftOf({Pose::Identity(), offset_.covariance}, scan_.extent) > 0;
  const bool is_keyframe =
      scan_.view && (as_keyframe || !hasOwnKeyframe() || isolates || (!revisit() && rule_.wants(pose(), way())));
  if (is_keyframe) addKeyframe(hasOwnKeyframe() ? pose() : start_ ? *start_ * odometry : Pose::Identity());
  // The scan that the new map started from belongs to this piece, not to the one that was lost.
  if (scan_.restarted) placements_.back() = {anchor_, offset_.pose * odometry.inverse() * last_odometry_};
  last_odometry_ = odometry;
  placements_.push_back({hasOwnKeyframe() ? anchor_ : first_own_, offset_.pose});
  if (!hasOwnKeyframe()) return false;
  dense_.add(std::move(scan_.whole), anchor_, offset_.pose * odometry.inverse());
  if (graph().edges.size() != graph_.graph().edges.size() || is_keyframe) updateGraphOfBase();
  return is_keyframe;
}

void Mapper::cleanLastKeyframes() {
  constexpr std::size_t kCount = 6;
  for (std::size_t i = graph_.size() - std::min(graph_.size() - first_own_, kCount); i < graph_.size(); ++i)
    graph_.replaceView(i, *scan_.without_carried(graph_.view(i)));
}

/// Carries the scan's pose from its anchor by odometry, whose errors add up at each keyframe of the local map.
void Mapper::follow() {
  const Matrix6d turn = axesChange(reference_odometry_.linear().transpose());
  const Matrix6d covariance = scan_.step_covariance + scan_.extra_covariance;
  offset_ = compose(reference_, {reference_odometry_.inverse() * scan_.pose(), turn * covariance * turn.transpose()});
  if (scan_.estimate.keyframe || !scan_.extra_covariance.isZero(0)) {
    reference_ = offset_;
    reference_odometry_ = scan_.pose();
  }
}

void Mapper::anchorAt(std::size_t vertex, const UncertainPose& offset) {
  distance_travelled_ += way();
  anchor_ = vertex;
  offset_ = offset;
  reference_ = offset;
  reference_odometry_ = scan_.pose();
  refused_.reset();
}

/// Beside an older keyframe no new one is added: that one becomes the anchor, and is joined to the last.
bool Mapper::revisit() {
  const double voxel = scan_.view->voxel();
  if (start_ || way() < rule_.minDistance()) return false;
  const KeyframeGraph::Neighbor near = graph_.nearest(pose());
  if (near.index == anchor_ || near.index == refused_ || near.distance >= rule_.minDistance()) return false;
  refused_ = near.index;
  const Pose guess = graph_.pose(near.index).inverse() * pose();
  const std::optional<UncertainPose> measured = closer_.measure(
      *scan_.view, near.index, std::max(near.index + 1, closer_.endOfOld(distance_travelled_ + way())), guess, 0);
  const double bend = measured ? viewChange(guess.inverse() * measured->pose, scan_.extent) : HUGE_VAL;
  if (bend > 2 * voxel) return false;
  // The first steps of a run are its least certain. An edge of those must not bend the map that it has just entered.
  const bool joins = !graph_.areJoined(anchor_, near.index) && !(anchor_ == entry_ && bend < voxel);
  if (joins) graph_.addEdge(near.index, anchor_, compose(*measured, invert(offset_)), true);
  anchorAt(near.index, *measured);
  if (joins && bend > voxel) optimize();
  return true;
}

void Mapper::addKeyframe(const Pose& pose) {
  constexpr std::size_t kFarBehind = 50;  // Scans that wait. Catching up then matters more than one more closure.
  const bool is_first = !hasOwnKeyframe();
  const auto id = static_cast<int>((saved_ ? saved_->scans : 0) + placements_.size());
  const std::size_t vertex = graph_.addVertex(id, *scan_.view, pose, distance_travelled_ + way());
  drivability_.addKeyframe(*scan_.view, scan_.attitude);
  if (!is_first) graph_.addEdge(anchor_, vertex, offset_, false);
  anchorAt(vertex, {});
  const bool tilted = addVertical(vertex);
  if (start_) return;  // The graph is still in two pieces.
  if ((scan_.waiting < kFarBehind && closer_.close()) || tilted) optimize();
}

/// Returns whether the graph has tilted enough to be optimized for that alone.
bool Mapper::addVertical(std::size_t vertex) {
  constexpr double kLeastSigma = 0.1 * kDegree;  // Neighbouring keyframes share most of their error.
  constexpr double kMostTilt = kDegree;
  if (!scan_.vertical || graph_.graph().planar) return false;
  const auto& [felt_up, sigma, down] = *scan_.vertical;
  graph_.setVertical(vertex, felt_up, std::hypot(sigma, kLeastSigma));
  if (!last_down_) last_down_ = down;
  if ((down - *last_down_).norm() < kMostTilt) return false;
  last_down_ = down;
  return true;
}

slam::GraphSummary Mapper::optimize() {
  const slam::GraphSummary summary = graph_.optimize();
  rule_.graphMoved();
  updateGraphOfBase();
  return summary;
}

void Mapper::updateGraphOfBase() {
  if (has_mount_) graph_of_base_ = graph_.graphOfBase(world_);
}

std::optional<Pose> Mapper::correction() const {
  if (!hasOwnKeyframe()) return std::nullopt;
  return world_ * pose() * last_odometry_.inverse() * scan_.user_frame.inverse();
}

std::vector<Eigen::Matrix4d> Mapper::poses() const {
  std::vector<Eigen::Matrix4d> all;
  all.reserve(placements_.size() + unplaced_.size());
  for (const auto& [keyframe, offset] : placements_)
    all.push_back(
        (world_ * (hasOwnKeyframe() ? graph_.pose(keyframe) * offset : offset) * scan_.user_frame.inverse()).matrix());
  for (const TrackedScan& scan : unplaced_)
    all.push_back((guessed_ * scan.user_frame * scan.pose() * scan.user_frame.inverse()).matrix());
  return all;
}

/// The keyframes' poses in the map's frame.
std::vector<Pose> Mapper::anchors() const {
  std::vector<Pose> all;
  for (std::size_t i = 0; i < graph_.size(); ++i) all.push_back(world_ * graph_.pose(i));
  return all;
}

ChannelCloud Mapper::map() const {
  if (graph_.size() == 0) return {};
  std::vector<double> voxels;
  for (std::size_t i = 0; i < graph_.size(); ++i) voxels.push_back(graph_.view(i).voxel());
  slam::PointMap map(median(voxels) / 2);
  for (std::size_t i = 0; i < graph_.size(); ++i) map.add(graph_.view(i).points(), graph_.pose(i).matrix());
  return movedCloud(map.cloud(), world_);
}

/// In the graph's frame. That of a map from before stays, so that its grid keeps its frame.
std::optional<Eigen::Vector3d> Mapper::up() const {
  if (saved_) return saved_->up;
  if (!scan_.vertical || graph_.size() == 0) return std::nullopt;
  return -(pose().linear() * last_odometry_.linear().transpose() * scan_.vertical->down);
}

MapContents Mapper::contents() const {
  if (graph_.size() == 0) throw std::logic_error("there is no map to save before the first usable scan");
  MapContents contents;
  contents.method = scan_.options.method;
  contents.scans = (saved_ ? saved_->scans : 0) + placements_.size();
  contents.world = world_.matrix();
  contents.has_mount = has_mount_;
  contents.up = up();
  graph_.save(contents);
  return contents;
}

}  // namespace mcreg::detail
