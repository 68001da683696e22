#include <mcreg/core/require.h>
#include <mcreg/slam/point_map.h>
#include <mcreg/slam/slam.h>

#include <utility>

#include "slam/maps/dense_map.h"
#include "slam/maps/drivability_mapper.h"
#include "slam/places/keyframe_rule.h"
#include "slam/places/loop_closer.h"

namespace mcreg::slam {

using namespace detail;  // NOLINT(google-build-using-namespace)

class Slam::Mapper {
 public:
  explicit Mapper(const SlamOptions& options)
      : tracker_(options.odometry),
        graph_(algorithmOf(tracker_.options()).traits().planar),
        rule_(options, graph_, tracker_),
        closer_(graph_, tracker_, options.neighbors),
        drivability_(options, graph_, tracker_),
        dense_(options.odometry) {
    requireBetween(options.neighbors, 0, 100, "the number of neighbouring keyframes");
  }

  Estimate add(const Frame& frame) {
    Estimate estimate;
    withThreads(tracker_.options().threads, [&] { estimate = tracker_.toUser(place(tracker_.add(frame))); });
    return estimate;
  }

  GraphSummary optimize() {
    const GraphSummary summary = graph_.optimize();
    rule_.graphMoved();
    updateGraphOfBase();
    return summary;
  }

  std::vector<Eigen::Matrix4d> poses() const {
    std::vector<Eigen::Matrix4d> all;
    all.reserve(placements_.size());
    for (const auto& [anchor, offset] : placements_)
      all.push_back(tracker_.toUser(graph_.size() > 0 ? graph_.pose(anchor) * offset : offset).matrix());
    return all;
  }

  const PoseGraph& graph() const { return tracker_.mount() ? graph_of_base_ : graph_.graph(); }
  void addImu(const ImuSample& sample) { tracker_.imu().add(sample); }
  std::vector<std::string> notes() const { return tracker_.notes(); }

  ImuReport imu() const { return tracker_.toUser(imuInGraph()); }

  ChannelCloud map() const {
    if (graph_.size() == 0) return {};
    PointMap map(typicalVoxel() / 2);
    for (std::size_t i = 0; i < graph_.size(); ++i) map.add(graph_.view(i).points(), graph_.pose(i).matrix());
    return tracker_.toUser(map.cloud());
  }

  ChannelCloud denseMap() { return dense_.whole(anchors()); }
  void denseMap(const MapVisitor& visit) { dense_.build(anchors(), visit); }

  DrivabilityMap drivability() const {
    if (tracker_.imu().levelled() == nullptr) return drivability_.map(std::nullopt);
    return drivability_.map(-imuInGraph().gravity.normalized());
  }

 private:
  /// The IMU knows gravity in the frame of odometry, which has drifted against the graph's.
  ImuReport imuInGraph() const {
    ImuReport report = tracker_.imu().report();
    if (graph_.size() > 0) report.gravity = pose().linear() * last_odometry_.linear().transpose() * report.gravity;
    return report;
  }

  /// The keyframes' poses in the user's world.
  std::vector<Pose> anchors() const {
    std::vector<Pose> all;
    for (std::size_t i = 0; i < graph_.size(); ++i) all.push_back(tracker_.userFrame() * graph_.pose(i));
    return all;
  }

  void updateGraphOfBase() {
    if (tracker_.mount()) graph_of_base_ = graph_.graphOfBase(*tracker_.mount());
  }

  /// Moves odometry's estimate into the graph, which grows if the scan makes a keyframe.
  Estimate place(Estimate estimate) {
    const Pose odometry(estimate.pose);
    if (first_) {
      graph_.replaceView(0, *first_);
      first_.reset();
    }
    if (tracker_.foundCarried()) cleanLastKeyframes();
    if (graph_.size() > 0) follow(odometry, estimate.keyframe);
    const bool doubt_ended = (std::exchange(doubted_, !estimate.trusted) && estimate.trusted) || tracker_.restarted();
    const bool isolates =
        doubt_ended && rule_.isolatesDoubt() && driftOf({Pose::Identity(), offset_.covariance}, extent()) > 0;
    estimate.keyframe =
        tracker_.placed() && (graph_.size() == 0 || isolates || (!revisit(odometry) && rule_.wants(pose(), way())));
    if (estimate.keyframe) addKeyframe(odometry);
    // The scan that the new map started from belongs to this piece, not to the one that was lost.
    if (tracker_.restarted()) placements_.back() = {anchor_, offset_.pose * odometry.inverse() * last_odometry_};
    last_odometry_ = odometry;
    placements_.emplace_back(anchor_, offset_.pose);
    if (graph_.size() == 0) return estimate;
    dense_.add(tracker_.takeWholeScans(), anchor_, offset_.pose * odometry.inverse());
    if (graph().edges.size() != graph_.graph().edges.size() || estimate.keyframe) updateGraphOfBase();
    estimate.pose = pose().matrix();
    const Matrix6d turn = axesChange(pose().linear() * odometry.linear().transpose());
    estimate.covariance = turn * estimate.covariance * turn.transpose();
    estimate.step_covariance = turn * estimate.step_covariance * turn.transpose();
    return estimate;
  }

  void cleanLastKeyframes() {
    constexpr std::size_t kCount = 6;
    for (std::size_t i = graph_.size() - std::min(graph_.size(), kCount); i < graph_.size(); ++i)
      graph_.replaceView(i, *tracker_.withoutCarried(graph_.view(i)));
  }

  Pose pose() const { return graph_.pose(anchor_) * offset_.pose; }
  const Extent& extent() const { return tracker_.view()->extent(); }
  double way() const { return viewChange(offset_.pose, extent()); }

  /// Carries the scan's pose from its anchor by odometry, whose errors add up at each keyframe of the local map.
  void follow(const Pose& odometry, bool local_keyframe) {
    const Matrix6d turn = axesChange(reference_odometry_.linear().transpose());
    const Matrix6d covariance = tracker_.stepCovariance() + tracker_.extraCovariance();
    offset_ = compose(reference_, {reference_odometry_.inverse() * odometry, turn * covariance * turn.transpose()});
    if (local_keyframe || !tracker_.extraCovariance().isZero(0)) {
      reference_ = offset_;
      reference_odometry_ = odometry;
    }
  }

  void anchorAt(std::size_t vertex, const UncertainPose& offset, const Pose& odometry) {
    distance_travelled_ += way();
    anchor_ = vertex;
    offset_ = reference_ = offset;
    reference_odometry_ = odometry;
    refused_.reset();
  }

  /// Beside an older keyframe no new one is added: that one becomes the anchor, and is joined to the last.
  bool revisit(const Pose& odometry) {
    const double voxel = tracker_.view()->voxel();
    if (way() < rule_.minDistance()) return false;
    const KeyframeGraph::Neighbor near = graph_.nearest(pose());
    if (near.index == anchor_ || near.index == refused_ || near.distance >= rule_.minDistance()) return false;
    refused_ = near.index;
    const Pose guess = graph_.pose(near.index).inverse() * pose();
    const std::optional<UncertainPose> measured =
        closer_.measure(*tracker_.view(), near.index,
                        std::max(near.index + 1, closer_.endOfOld(distance_travelled_ + way())), guess, 0);
    const double bend = measured ? viewChange(guess.inverse() * measured->pose, extent()) : HUGE_VAL;
    if (bend > 2 * voxel) return false;
    const bool joins = !graph_.areJoined(anchor_, near.index);
    if (joins) graph_.addEdge(near.index, anchor_, compose(*measured, invert(offset_)), true);
    anchorAt(near.index, *measured, odometry);
    if (joins && bend > voxel) optimize();
    return true;
  }

  void addKeyframe(const Pose& odometry) {
    const bool first = graph_.size() == 0;
    LazyScan& view = *tracker_.view();
    const std::size_t vertex = graph_.addVertex(static_cast<int>(placements_.size()), view,
                                                first ? Pose::Identity() : pose(), distance_travelled_ + way());
    drivability_.addKeyframe();
    if (first) first_ = tracker_.view();
    if (!first) graph_.addEdge(anchor_, vertex, offset_, false);
    anchorAt(vertex, {}, odometry);
    const bool tilted = addVertical(vertex);
    if (closer_.close() || tilted) optimize();
  }

  /// Returns whether the graph has tilted enough to be optimized for that alone.
  bool addVertical(std::size_t vertex) {
    constexpr double kLeastSigma = 0.1 * kDegree;  // Neighbouring keyframes share most of their error.
    constexpr double kMostTilt = kDegree;
    const InertialFilter* imu = tracker_.imu().levelled();
    if (imu == nullptr || graph_.graph().planar) return false;
    const auto [up, sigma] = imu->feltVertical();
    graph_.setVertical(vertex, up, std::hypot(sigma, kLeastSigma));
    const Eigen::Vector3d down = imu->gravity().normalized();
    if (!last_down_) last_down_ = down;
    if ((down - *last_down_).norm() < kMostTilt) return false;
    last_down_ = down;
    return true;
  }

  double typicalVoxel() const {
    std::vector<double> voxels;
    for (std::size_t i = 0; i < graph_.size(); ++i) voxels.push_back(graph_.view(i).voxel());
    return median(voxels);
  }

  bool doubted_ = false;
  Tracker tracker_;
  KeyframeGraph graph_;
  KeyframeRule rule_;
  LoopCloser closer_;
  DrivabilityMapper drivability_;
  DenseMap dense_;
  PoseGraph graph_of_base_;          ///< Only with a mount.
  std::shared_ptr<LazyScan> first_;  ///< Until the second scan has told how to deskew it.

  double distance_travelled_ = 0;  ///< The way to the anchor.
  std::size_t anchor_ = 0;         ///< The keyframe that the present scan's pose is measured from.
  UncertainPose offset_;           ///< The present scan's pose in the anchor's frame.
  UncertainPose reference_;        ///< The same for the scan that odometry's present error is measured from.
  Pose reference_odometry_ = Pose::Identity();  ///< That scan's pose by odometry.
  Pose last_odometry_ = Pose::Identity();
  std::optional<Eigen::Vector3d> last_down_;  ///< In the frame of odometry, when the graph was last levelled.
  std::optional<std::size_t> refused_;        ///< A keyframe that could not be made the anchor.
  std::vector<std::pair<std::size_t, Pose>> placements_;  ///< Each scan's anchor and offset.
};

Slam::Slam(const SlamOptions& options) : mapper_(std::make_unique<Mapper>(options)) {}
Slam::~Slam() = default;
Slam::Slam(Slam&&) noexcept = default;
Slam& Slam::operator=(Slam&&) noexcept = default;

Estimate Slam::add(const Frame& frame) { return mapper_->add(frame); }
void Slam::addImu(const ImuSample& sample) { mapper_->addImu(sample); }
ImuReport Slam::imu() const { return mapper_->imu(); }
std::vector<std::string> Slam::notes() const { return mapper_->notes(); }
GraphSummary Slam::optimize() { return mapper_->optimize(); }
std::vector<Eigen::Matrix4d> Slam::collectPoses() const { return mapper_->poses(); }
const PoseGraph& Slam::graph() const { return mapper_->graph(); }
ChannelCloud Slam::map() const { return mapper_->map(); }
ChannelCloud Slam::denseMap() const { return mapper_->denseMap(); }
void Slam::denseMap(const MapVisitor& visit) const { mapper_->denseMap(visit); }
DrivabilityMap Slam::drivability() const { return mapper_->drivability(); }

}  // namespace mcreg::slam
