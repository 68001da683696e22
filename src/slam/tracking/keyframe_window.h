#pragma once

#include <deque>

#include "engine/pairs.h"

namespace mcreg::detail {

/// The last few keyframes, and the target that the method makes of them when it is asked.
class KeyframeWindow {
 public:
  explicit KeyframeWindow(std::size_t size) : size_(std::max<std::size_t>(size, 1)) {}

  bool empty() const { return keyframes_.empty(); }
  const Keyframe& last() const { return keyframes_.back(); }

  const std::deque<Keyframe>& keyframes() const { return keyframes_; }

  void add(Keyframe keyframe);

  /// The keyframes as one cloud in the world's frame, prepared for these options. It lasts until the next call to
  /// add().
  CloudTarget target(const Options& options);

  /// The mean of violationRatio() between the view at `pose` and the three keyframes that are nearest to `place`.
  double violations(LazyScan& view, const Pose& pose, const Pose& place);

  /// The keyframes' points, which `from_world` moves.
  ChannelCloud merged(const Pose& from_world, double voxel) const;

 private:
  const Scan& mergedScan(const Options& options);

  std::size_t size_;
  std::deque<Keyframe> keyframes_;
  std::shared_ptr<const Scan> target_;  ///< In the frame of the last keyframe.
};

}  // namespace mcreg::detail
