#pragma once

#include <mcreg/channels/point_fields.h>
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/sequence.h>

namespace mcreg::io {
namespace detail {

/// What every kind of PointCloud2 says.
struct CloudMessage {
  std::vector<Field> fields;
  std::size_t width = 0, height = 1, point_step = 0, row_step = 0;
  bool big_endian = false;
  const std::uint8_t* data = nullptr;
  std::size_t bytes = 0;

  /// `datatype` is PointField's number. A field of any other type is padding.
  void addField(const std::string& name, std::size_t offset, int datatype, std::size_t count);
};

/// What every kind of LaserScan says.
struct LaserMessage {
  double angle_min, angle_increment, time_increment, range_min, range_max;
  std::vector<float> ranges, intensities;
};

Sequence::Loaded viewMessage(const CloudMessage& message, double stamp, const std::vector<std::string>& extra);
Sequence::Loaded viewMessage(const LaserMessage& message, double stamp);

template <typename Stamp>
using Nanoseconds = decltype(Stamp::nanosec);

template <typename Stamp>
double secondsOf(const Stamp& stamp) {
  if constexpr (std::is_arithmetic_v<Stamp>) {
    return static_cast<double>(stamp) / 1e6;  // PCL
  } else if constexpr (mcreg::detail::kHas<Nanoseconds, Stamp>) {
    return stamp.sec + stamp.nanosec / 1e9;  // ROS 2
  } else {
    return stamp.sec + stamp.nsec / 1e9;  // ROS 1
  }
}

}  // namespace detail

/// A `PointCloud2` of ROS 1 or ROS 2, or a `pcl::PCLPointCloud2`, as a frame with its stamp and its points' times.
/// Fields mean what they do in a file, and `extra` ones become channels too.
///
/// The points are read in place, so the message must outlive the result; only padded rows and big-endian numbers are
/// copied. Throws std::invalid_argument if it has points but no x, y and z, or fewer bytes than it claims.
template <typename Message>
Sequence::Loaded viewPointCloud2(const Message& message, const std::vector<std::string>& extra = {}) {
  detail::CloudMessage cloud{{},
                             message.width,
                             message.height,
                             message.point_step,
                             message.row_step,
                             message.is_bigendian != 0,
                             message.data.data(),
                             message.data.size()};
  for (const auto& field : message.fields)
    cloud.addField(field.name.c_str(), field.offset, field.datatype, field.count);
  return detail::viewMessage(cloud, detail::secondsOf(message.header.stamp), extra);
}

/// A `LaserScan` of ROS 1 or ROS 2 as a frame: a point for each beam, with its intensity and its time. A beam outside
/// the sensor's range is an invalid point. The result owns its points.
template <typename Message>
Sequence::Loaded viewLaserScan(const Message& message) {
  return detail::viewMessage({message.angle_min,
                              message.angle_increment,
                              message.time_increment,
                              message.range_min,
                              message.range_max,
                              {message.ranges.begin(), message.ranges.end()},
                              {message.intensities.begin(), message.intensities.end()}},
                             detail::secondsOf(message.header.stamp));
}

}  // namespace mcreg::io
