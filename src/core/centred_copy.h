#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>

namespace mcreg::detail {

/// A copy of the cloud, with its positions measured from `sensor`.
inline ChannelCloud centredOn(const CloudView& cloud, const Eigen::Vector3d& sensor) {
  ChannelCloud copy(cloud.size, channelNames(cloud));
  forEachChunk(cloud.size, kBlockSize, [&](Chunk chunk) {
    readPoints(cloud, chunk.first, chunk.count, sensor, copy.table().rows().fromColumn(chunk.first));
  });
  return copy;
}

/// A copy that `pose` has moved, with its origin.
inline ChannelCloud movedCloud(const ChannelCloud& cloud, const Pose& pose) {
  ChannelCloud moved(0, cloud.channelNames(), pose * cloud.origin());
  moved.table() = cloud.table();
  const Eigen::Matrix3f turn = pose.linear().cast<float>();
  if (turn.isIdentity(0)) return moved;
  for (std::size_t i = 0; i < cloud.size(); ++i) moved.table().setVector(0, i, turn * cloud.table().vector(0, i));
  return moved;
}

}  // namespace mcreg::detail
