#pragma once

#include <mcreg/channels/point_fields.h>
#include <mcreg/core/columns.h>
#include <mcreg/io/cloud_file.h>

#include <pcl/point_cloud.h>

namespace mcreg::io {

/// Reads any file that readCloud() does into a PCL cloud, converting position, colour and intensity from whatever types
/// and names the file has. What the file lacks keeps the point's default. Throws FileError.
///
/// PCL's points hold floats; for survey coordinates, pass `readCloud(path).view()` to mcreg::align() instead.
template <typename Point>
typename pcl::PointCloud<Point>::Ptr loadPointCloud(const std::filesystem::path& path) {
  const CloudFile file = readCloud(path);
  const CloudView from = file.view();
  typename pcl::PointCloud<Point>::Ptr cloud(new pcl::PointCloud<Point>(file.size() / file.height, file.height));
  cloud->is_dense = false;
  cloud->sensor_origin_.template head<3>() = file.viewpoint.translation().cast<float>();
  cloud->sensor_orientation_ = Eigen::Quaternionf(file.viewpoint.linear().cast<float>());
  const CloudView to = viewOf(*cloud);
  for (int k = 0; k < 3; ++k) mcreg::detail::copyColumn(from.position[k], to.position[k], from.size);
  for (const Channel& channel : to.channels) {
    if (const Channel* read = mcreg::detail::findChannel(from, channel.name)) {
      mcreg::detail::copyColumn(read->column, channel.column, from.size);
    }
  }
  return cloud;
}

}  // namespace mcreg::io
