#pragma once

#include "slam/tracking/keyframe_window.h"

namespace mcreg::detail {

/// What kind of local map suits a method and a sensor.
struct MapKind {
  std::size_t size = 0;  ///< Keyframes; with 0, the scan before is all that it has.
  bool surfels = false;
  bool planar = false;  ///< They are curves in the horizontal plane.

  static MapKind of(View& view, std::size_t size);
};

/// What a scan is aligned to: surfels that live long, if the method can use them, and the last keyframes, which hold
/// the channels and the lines of sight.
class LocalMap {
 public:
  LocalMap(const PlacedView& first, const MapKind& kind);

  const KeyframeWindow& window() const { return window_; }

  Registration locate(View& view, const Prediction& prediction);

  /// As KeyframeWindow::violations().
  double violations(View& view, const Pose& pose) { return window_.violations(view, pose, pose); }

  /// Takes in a scan of which `novelty` is not yet in the map, if it adds something. Returns whether it became a
  /// keyframe.
  bool offer(const PlacedView& placed, double novelty);

  /// Takes it in any case.
  void add(const PlacedView& placed);

 private:
  void addSurfels(const PlacedView& placed);
  const PointPyramid& pyramidOf(View& view) { return view.pyramid(surfels_->voxel()); }

  std::size_t size_;
  KeyframeWindow window_;
  std::optional<SurfelMap> surfels_;
  Pose last_added_;
  double mileage_ = 0, swept_ = 0;  ///< In radii of the scene: the way so far, and when old surfels were last dropped.
};

}  // namespace mcreg::detail
