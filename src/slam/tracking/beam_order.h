#pragma once

#include <deque>

#include "slam/tracking/local_map.h"
#include "slam/tracking/notes.h"

namespace mcreg::detail {

/// Finds out in which order a 2-D laser measured its beams.
///
/// Its messages have no time for each beam, only a step from one to the next. Drivers of lasers that turn clockwise,
/// such as the RPLIDAR, list the last beam first and still give a positive step. Deskewing then doubles the skew.
class BeamOrder {
 public:
  /// The frame's times, reversed if that is the order. They are valid until the next call.
  std::optional<Column> timesOf(const slam::Frame& frame);

  /// Takes a frame with those times, which was tracked as `view`. The pose is that at the middle of its sweep; give
  /// none if it is in doubt.
  void learn(const slam::Frame& frame, const SweepTimes& times, const std::optional<Pose>& pose, const LazyScan& view,
             const MapKind& kind, Notes& notes);

 private:
  struct RawScan {
    ChannelCloud points;
    std::vector<float> point_times;  ///< As the driver gave them.
    SweepTimes times;
    Pose pose;
    Vector6d velocity = Vector6d::Zero();  ///< From the scan before it to the one after it.
  };

  static double misfit(const RawScan& a, const RawScan& b, bool reversed, const LazyScan& view, const MapKind& kind);

  bool reversed_ = false;
  double evidence_ = 0;  ///< For the reversed order: the sum of the logarithms of how much better it has fitted.
  std::deque<RawScan> recent_;
  std::vector<float> times_;
};

}  // namespace mcreg::detail
