#pragma once

#include "slam/localization/map_follower.h"
#include "slam/maps/dense_map.h"
#include "slam/maps/drivability_mapper.h"
#include "slam/places/keyframe_rule.h"
#include "slam/places/loop_closer.h"

namespace mcreg::detail {

/// The back end of SLAM, thesis 6.2: hangs each tracked scan on a keyframe, closes loops, and makes the maps.
class Mapper {
 public:
  /// `saved` may be null.
  Mapper(const slam::SlamOptions& options, std::shared_ptr<const MapContents> saved);

  /// What serves before the first scan.
  Placement firstPlacement() const;
  std::optional<Placement> place(TrackedScan&& scan);

  slam::GraphSummary optimize();
  /// As Placement::correction; none until the run has joined the map.
  std::optional<Pose> correction() const;

  // All of these are in the user's terms.
  std::vector<Eigen::Matrix4d> poses() const;
  const slam::PoseGraph& graph() const { return has_mount_ ? graph_of_base_ : graph_.graph(); }
  ChannelCloud map() const;
  ChannelCloud denseMap() { return dense_.whole(anchors()); }
  void denseMap(const slam::MapVisitor& visit) { dense_.build(anchors(), visit); }
  slam::DrivabilityMap drivability() const { return drivability_.map(world_, has_mount_, up()); }
  MapContents contents() const;

 private:
  /// A scan's pose, against a keyframe.
  struct Anchored {
    std::size_t keyframe;
    Pose offset;
  };

  void restore(const slam::SlamOptions& options);
  std::optional<Placement> seek(TrackedScan&& scan);
  void join(const UncertainPose& found);
  bool take(TrackedScan&& scan, bool as_keyframe = false);
  void follow();
  bool revisit();
  void addKeyframe(const Pose& pose);
  bool addVertical(std::size_t vertex);
  void anchorAt(std::size_t vertex, const UncertainPose& offset);
  void cleanLastKeyframes();
  void updateGraphOfBase();

  Pose pose() const { return graph_.pose(anchor_) * offset_.pose; }
  double way() const { return viewChange(offset_.pose, scan_.extent); }
  bool hasOwnKeyframe() const { return graph_.size() > first_own_; }
  std::vector<Pose> anchors() const;
  std::optional<Eigen::Vector3d> up() const;

  TrackedScan scan_;  ///< The present one.
  KeyframeGraph graph_;
  KeyframeRule rule_;
  LoopCloser closer_;
  DrivabilityMapper drivability_;
  DenseMap dense_;
  Pose world_ = Pose::Identity();  ///< Takes the graph's frame into the map's.
  bool has_mount_ = false;
  slam::PoseGraph graph_of_base_;  ///< Only with a mount.

  std::shared_ptr<const MapContents> saved_;  ///< The map that this run goes on with.
  std::size_t first_own_ = 0;                 ///< The number of its keyframes.
  std::optional<MapFollower> follower_;       ///< Until the run is found in it.
  std::deque<TrackedScan> unplaced_;          ///< The scans until then.
  std::optional<Pose> start_;                 ///< While those are taken: from odometry into the graph's frame.
  std::optional<std::size_t> entry_;          ///< The keyframe at which the run was found.
  Pose guessed_ = Pose::Identity();           ///< The follower's last correction.

  bool doubted_ = false;
  double distance_travelled_ = 0;  ///< The way to the anchor.
  std::size_t anchor_ = 0;         ///< The keyframe that the present scan's pose is measured from.
  UncertainPose offset_;           ///< The present scan's pose in the anchor's frame.
  UncertainPose reference_;        ///< The same for the scan that odometry's present error is measured from.
  Pose reference_odometry_ = Pose::Identity();  ///< That scan's pose by odometry.
  Pose last_odometry_ = Pose::Identity();
  std::optional<Eigen::Vector3d> last_down_;  ///< In the frame of odometry, when the graph was last levelled.
  std::optional<std::size_t> refused_;        ///< A keyframe that could not be made the anchor.
  std::vector<Anchored> placements_;          ///< For each scan.
};

}  // namespace mcreg::detail
