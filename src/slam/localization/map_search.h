#pragma once

#include <deque>

#include "slam/localization/floor_plan.h"
#include "slam/localization/stored_map.h"
#include "slam/places/place_index.h"
#include "slam/tracking/tracked_scan.h"

namespace mcreg::detail {

/// Looks for a run in the whole of a map. It gathers the scans along the way into one place, which says more the
/// longer it grows: one stretch of a row looks like any other, but not the row's end with it.
class MapSearch {
 public:
  explicit MapSearch(StoredMap& map) : map_(map) {}

  /// Keeps a scan that has a view, if it shows something new.
  void remember(const TrackedScan& scan);
  /// For when odometry no longer ties the scans so far to the next.
  void forget();

  /// The pose of the last scan, if one stands out. `guess` tells how the sensor is tilted, if nothing else does.
  std::optional<Pose> find(const TrackedScan& scan, const Pose& guess);

 private:
  struct Ranking {
    Estimate found;
    std::vector<Pose> poses;  ///< The different answers, the best first.
    double lead = 0;          ///< Its score over that of the next, whatever their statuses.
    bool has_twin = false;    ///< Another of them explains the place about as fully.
  };

  Ranking rank(const std::vector<Pose>& starts, LazyScan& place, LazyScan& whole);
  std::vector<Pose> byPlaceIndex(const std::vector<Keyframe>& views, const TrackedScan& scan);
  void indexPlaces(const TrackedScan& scan, double voxel);
  std::shared_ptr<LazyScan> placeAround(std::size_t keyframe, const TrackedScan& scan, double voxel);

  StoredMap& map_;
  std::deque<Keyframe> views_;             ///< In the frame of odometry.
  std::vector<Pose> contenders_;           ///< The last search's answers, from the frame of odometry into the map's.
  Pose last_searched_ = Pose::Identity();  ///< Its scan, by odometry.
  int wins_ = 0;                           ///< Searches in a row that the first of them has won.

  std::optional<LazyScan> whole_;
  std::optional<LazyScan> shapes_;  ///< The same without channels, if that has been needed.
  std::optional<FloorPlan> plan_;
  PlaceIndex index_;
  double index_voxel_ = 0;
  std::vector<std::size_t> indexed_;  ///< The keyframe of each place.
};

}  // namespace mcreg::detail
