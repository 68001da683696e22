#pragma once

#include "engine/map_target.h"
#include "engine/proposers/effort.h"
#include "slam/tracking/filter.h"
#include "slam/tracking/keyframe_window.h"
#include "slam/tracking/sweep_fit.h"

namespace mcreg::detail {

/// What kind of local map suits a method and a sensor.
struct MapKind {
  std::size_t size = 0;  ///< Keyframes; with 0, the scan before is all that it has.
  bool cells = false;    ///< It has a VoxelMap.
  bool planar = false;   ///< The scans are curves in the horizontal plane.

  static MapKind of(LazyScan& view, std::size_t size);
};

/// A prior for a scan on a local map.
PosePrior priorAt(const UncertainPose& expected, std::vector<Pose> alternatives = {});

/// With this PosePrior::belief, a scan must fit about as well as those before it.
inline constexpr double kLeastBelief = kLeastRelativeScore / kAmpleRelativeScore;

/// PosePrior::belief for a prediction with this covariance, in a scene of this radius. One that is wider than the
/// scans can search, as after a gap, makes any place that looks alike a candidate. So a fit must then be better.
double beliefIn(const Matrix6d& covariance, double radius);

/// What odometry aligns a scan to: a VoxelMap, if the method has one, and the last keyframes, which hold the lines of
/// sight.
class LocalMap {
 public:
  LocalMap(const Keyframe& first, const MapKind& kind);

  const KeyframeWindow& window() const { return window_; }

  /// estimate() with this map's target and proposers. `usual_score` is that of the scans before, or 0.
  Estimate locate(LazyScan& view, const PosePrior& prior, double usual_score);

  /// The same from a guess, and with no search.
  Estimate refine(LazyScan& view, const Pose& guess);

  /// fitSweep() on the cells; `expected` if there are none.
  Vector6d velocityOf(LazyScan& view, const Pose& pose, const Sweep& used, const UncertainVelocity& expected,
                      bool far_off) const;

  /// Whether it has a VoxelMap. Only there is a scan compared with the usual score.
  bool hasCells() const { return cells_ != nullptr; }

  /// Takes in a scan of which the share `novelty` is not yet in the map, if it adds something. Returns whether it
  /// became a keyframe. `shape_information` is Estimate::least_shape_information.
  bool offer(const Keyframe& placed, double novelty, double shape_information);

  /// Takes it in any case.
  void add(const Keyframe& placed);

 private:
  TextureUse textureFor(LazyScan& view, double shape_information) const;
  void addToCells(const Keyframe& placed);

  std::size_t size_;
  std::size_t offers_ = 0;
  KeyframeWindow window_;
  std::unique_ptr<IncrementalMap> cells_;
  TextureUse texture_ = TextureUse::FinestLevel;  ///< By the last scan.
  Pose last_added_;
  std::size_t channels_;           ///< The most that have had values in one scan.
  double distance_travelled_ = 0;  ///< In radii of the scene.
  double last_cleared_ = 0;        ///< That distance when old cells were last dropped.
};

}  // namespace mcreg::detail
