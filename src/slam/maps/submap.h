#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/pose.h>

#include "slam/maps/spool.h"

namespace mcreg::detail {

/// A cloud that is put aside in blocks, so that one region of it can be read without the rest.
class Submap {
 public:
  /// Positions are kept to a 65,535th of `block_edge`.
  Submap(const ChannelCloud& cloud, double block_edge, Spool& spool);

  std::size_t blocks() const { return blocks_.size(); }

  /// Holds all the points of a block, once `pose` has moved them.
  Eigen::AlignedBox3d bounds(std::size_t block, const Pose& pose) const;

  /// Those points: x, y, z and the channels in rows.
  Table read(std::size_t block, const Pose& pose) const;

 private:
  using Steps = Eigen::Matrix<std::uint16_t, 3, 1>;

  struct Block {
    Eigen::Vector3f corner;  ///< The least x, y and z of its points, which are whole steps from there.
    Steps size;
    std::uint32_t first;  ///< The number of the points before it.
    std::uint32_t count;
  };

  std::size_t recordSize() const { return sizeof(Steps) + channel_count_ * sizeof(float); }

  Eigen::Vector3d origin_;
  double step_;
  std::size_t channel_count_;
  std::vector<Block> blocks_;
  Spool::Record points_;
};

}  // namespace mcreg::detail
