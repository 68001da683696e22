#pragma once

#include <mcreg/channels/point_fields.h>
#include <pcl/point_cloud.h>

#include "support/aligning.h"

namespace mcreg::test {

/// Colour stands in for intensity where a cloud has none, and the reverse.
template <typename Point>
typename pcl::PointCloud<Point>::Ptr toPcl(const ChannelCloud& cloud, double channel_scale = 1) {
  typename pcl::PointCloud<Point>::Ptr result(new pcl::PointCloud<Point>(cloud.size(), 1));
  const CloudView from = cloud, to = viewOf(*result);
  for (int k = 0; k < 3; ++k) detail::copyColumn(from.position[k], to.position[k], from.size);
  for (std::size_t c = 0; c < to.channels.size(); ++c) {
    Column column = from.channels.at(c % from.channels.size()).column;
    column.scale = channel_scale;
    detail::copyColumn(column, to.channels[c].column, from.size);
  }
  return result;
}

}  // namespace mcreg::test
