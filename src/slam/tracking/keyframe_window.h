#pragma once

#include <deque>

#include "slam/tracking/registration.h"
#include "slam/tracking/view.h"

namespace mcreg::detail {

/// The last few keyframes, and the target that the method makes of them when it is asked.
class KeyframeWindow {
 public:
  explicit KeyframeWindow(std::size_t size) : size_(std::max<std::size_t>(size, 1)) {}

  bool empty() const { return keyframes_.empty(); }
  const PlacedView& last() const { return keyframes_.back(); }

  const std::deque<PlacedView>& keyframes() const { return keyframes_; }

  void add(PlacedView keyframe);

  /// By the method and the pipeline's verdict, from `guess`.
  Registration align(View& view, const Pose& guess, int search_budget);

  /// The mean of violationRatio() between the view at `pose` and the three keyframes that are nearest to `place`.
  double violations(View& view, const Pose& pose, const Pose& place);

  /// The keyframes' points, which `from_world` moves.
  ChannelCloud merged(const Pose& from_world, double voxel) const;

 private:
  const Scan& target(const Options& options);

  std::size_t size_;
  std::deque<PlacedView> keyframes_;
  std::shared_ptr<const Scan> target_;  ///< In the frame of the last keyframe.
};

}  // namespace mcreg::detail
