#pragma once

#include "slam/places/neighborhood.h"
#include "slam/places/place_index.h"
#include "slam/tracking/tracked_scan.h"

namespace mcreg::detail {

/// Finds the keyframes that a new one looks at again: near where the graph expects them, and else by their looks.
///
/// A closure that the graph expects goes in at once. One that would bend the graph waits for others that agree with it,
/// and for the more, the less drift can explain it.
class LoopCloser {
 public:
  LoopCloser(KeyframeGraph& graph, const TrackedScan& scan, int neighbors)
      : graph_(graph), scan_(scan), neighbors_(neighbors) {}

  /// Call when the present scan has become the graph's last keyframe. Returns whether the graph needs optimizing.
  bool close();

  /// Call when the graph holds a map from before, whose places are then known by their looks.
  void indexEarlierPlaces();

  /// The pose of `view` in a keyframe's frame, if it is trusted. `guess` may be off by `drift`. Only the
  /// keyframes before `end` have a say.
  std::optional<UncertainPose> measure(LazyScan& view, std::size_t vertex, std::size_t end, const Pose& guess,
                                       double drift) const;

  /// The keyframes before this one are so long before `distance_travelled` that a closure with them says something new.
  std::size_t endOfOld(double distance_travelled) const;

 private:
  struct Closure {
    std::size_t from, to;
    UncertainPose measured;
  };

  std::optional<Closure> closeNearby(std::size_t end, const std::vector<double>& drifts) const;
  std::optional<Closure> followWaiting(std::size_t end) const;
  /// Adds a keyframe's place to the index, if it is far enough from the one before. Returns the others' scores.
  std::vector<double> indexPlace(std::size_t vertex);
  std::optional<Closure> recognize(std::size_t end, const std::vector<double>& drifts,
                                   const std::vector<double>& scores);
  /// Returns whether the graph is now at odds with its poses.
  bool admit(const Closure& closure, std::size_t end, double drift);
  /// Follows the way here backwards from where `closure` puts it. If the place only looks the same, then somewhere, as
  /// at the corridor's mouth, one scan sees through what the other saw.
  bool isRefutedByTheWayHere(Closure closure, std::size_t end) const;
  /// The keyframe before `end` nearest to `pose`, of those that the graph ties firmly to `vertex`.
  std::size_t nearestTiedTo(std::size_t vertex, std::size_t end, const Pose& pose) const;
  /// Where `closure` puts the keyframe `vertex`, which is near its end.
  Pose implied(const Closure& closure, std::size_t vertex) const;
  double distance(const Pose& a, const Pose& b) const { return viewChange(a.inverse() * b, scan_.extent); }
  std::shared_ptr<LazyScan> placeOf(std::size_t vertex, std::size_t end, double voxel) const;

  KeyframeGraph& graph_;
  const TrackedScan& scan_;
  int neighbors_;
  std::vector<Closure> waiting_;

  PlaceIndex index_;
  std::vector<std::size_t> indexed_;                       ///< The vertex of each place.
  int searched_at_ = std::numeric_limits<int>::min() / 2;  ///< The scan of the last search of all poses.
};

}  // namespace mcreg::detail
