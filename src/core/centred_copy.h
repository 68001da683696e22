#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/parallel.h>

namespace mcreg::detail {

/// A copy of the cloud, with its positions measured from `sensor`.
inline ChannelCloud centredOn(const CloudView& cloud, const Eigen::Vector3d& sensor) {
  ChannelCloud copy(cloud.size, channelNames(cloud));
  forEachChunk(cloud.size, kBlockSize, [&](Chunk chunk) {
    readPoints(cloud, chunk.first, chunk.count, sensor, copy.table().rows().fromColumn(chunk.first));
  });
  return copy;
}

}  // namespace mcreg::detail
