#pragma once

#include <mcreg/slam/slam.h>

#include "slam/places/keyframe_cells.h"
#include "slam/tracking/tracked_scan.h"

namespace mcreg::detail {

/// When a scan becomes a keyframe of the graph: never beside another, and always when it has gone too far.
class KeyframeRule {
 public:
  KeyframeRule(slam::SlamOptions options, const KeyframeGraph& graph, const TrackedScan& scan);

  /// δ_min and δ_max.
  double minDistance() const;
  double maxDistance() const;

  /// For the present scan at `pose`, which is `way` from the keyframe that it hangs on.
  bool wants(const Pose& pose, double way);

  /// Whether one is also taken just after a doubtful step, which lets a closure mend that step alone.
  bool isolatesDoubt() const { return !preset_.asks_cells; }

  /// Call after optimizing.
  void graphMoved();

 private:
  /// A length that is given in metres, or that scales with the scans.
  struct Length {
    double metres = 0, radii = 0;
  };
  struct Settings {
    Length cell, min_distance, max_distance;
    bool asks_cells;  ///< Between δ_min and δ_max, thesis 6.1 decides.
  };

  double resolve(double given, const Length& length) const;

  slam::SlamOptions options_;
  const KeyframeGraph& graph_;
  const TrackedScan& scan_;
  Settings preset_;
  std::optional<KeyframeCells> cells_;
};

}  // namespace mcreg::detail
