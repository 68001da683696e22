#pragma once

#include "slam/localization/map_search.h"
#include "slam/pipeline.h"

namespace mcreg::detail {

/// Finds a run in a map from before, and aligns each scan to the part around it.
class MapFollower {
 public:
  template <typename Map>
  explicit MapFollower(const Map& map) : map_(map), search_(map_) {}
  MapFollower(const MapFollower&) = delete;
  MapFollower& operator=(const MapFollower&) = delete;

  /// What serves before the first scan.
  static Placement unknownPlace();

  /// Gives nothing if later scans wait: the newest one is the one worth the time.
  std::optional<Placement> place(const TrackedScan& scan);

  /// Of the last scan's sensor in the map.
  const std::optional<UncertainPose>& pose() const { return pose_; }

 private:
  UncertainPose stepTo(const TrackedScan& scan) const;
  void takeGuess(const TrackedScan& scan);
  bool follow(const TrackedScan& scan, Placement& placement);
  Estimate locate(const TrackedScan& scan, LocalMap& map, UncertainPose& expected) const;
  bool search(const TrackedScan& scan, Placement& placement);
  bool isSearchDue();
  void searchSoon(int scans);
  LocalMap* mapAround(const TrackedScan& scan, const Pose& pose);
  Pose inPlaneOfMap(const TrackedScan& scan, Pose pose) const;
  /// What a scan at the right place scores. On a map from another day or sensor, that is less than in odometry.
  double usualScore(const TrackedScan& scan) const { return relative_score_ * scan.usual_score; }

  StoredMap map_;
  MapSearch search_;
  std::optional<LocalMap> part_;
  Pose part_pose_ = Pose::Identity();
  double part_voxel_ = 0;

  std::optional<UncertainPose> pose_;
  Pose odometry_ = Pose::Identity();   ///< Of the last scan.
  Pose last_step_ = Pose::Identity();  ///< Between two scans in a row that the map has confirmed.
  std::optional<Pose> steady_pose_;    ///< Where such steps lead from the last confirmed scan.
  int misses_ = 0;                     ///< Scans since that one.
  double map_score_ = 0;               ///< A running mean of the confirmed scans'.
  bool was_confirmed_ = false;         ///< The last scan that was tried.
  bool was_lost_ = false;              ///< Odometry has lost a scan since the last one that was tried on the map.
  bool may_be_elsewhere_ = false;      ///< It has lost one since the map last confirmed a scan.
  double relative_score_ = 1;          ///< Of the confirmed scans, on the map over in odometry; at most 1.
  int wait_ = 0;                       ///< Scans until the next search.
  int pause_ = 1;                      ///< Scans from there to the one after.
};

}  // namespace mcreg::detail
