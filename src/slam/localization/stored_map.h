#pragma once

#include <mcreg/slam/saved_map.h>

#include "slam/map_contents.h"
#include "slam/tracking/local_map.h"

namespace mcreg::detail {

/// A map from before, which gives the points around a place in a time that does not depend on its size.
class StoredMap {
 public:
  /// Copies the cloud. Throws std::invalid_argument if it has next to no points.
  explicit StoredMap(const CloudView& cloud);
  explicit StoredMap(std::shared_ptr<const MapContents> saved);

  /// Null for a plain cloud.
  const std::shared_ptr<const MapContents>& saved() const { return saved_; }
  const Extent& extent() const { return extent_; }

  /// A point for each half of `voxel`. They last until another voxel is asked for.
  const std::shared_ptr<const ChannelCloud>& points(double voxel);

  /// Those within `reach` of a pose, in its frame.
  ChannelCloud around(const Pose& pose, double reach, double voxel);

 private:
  /// Some points in a row of `thinned_`, which lie in one cube.
  struct Block {
    Eigen::AlignedBox3f bounds;
    std::uint32_t first;
    std::uint32_t count;
  };

  /// The keyframes of a saved map as one cloud.
  ChannelCloud merged(double edge) const;

  std::shared_ptr<const MapContents> saved_;
  ChannelCloud cloud_;
  Extent extent_;

  double voxel_ = 0;
  std::shared_ptr<const ChannelCloud> thinned_;
  std::vector<Block> blocks_;
};

}  // namespace mcreg::detail
