#include <mcreg/channels/color.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/require.h>

#include "channels/coloring.h"
#include "channels/lens_model.h"
#include "core/centred_copy.h"
#include "core/twist.h"
#include "io/recordings/parsers.h"
#include "io/recordings/pixels.h"

namespace mcreg::io {
namespace {

using detail::colorAt;
using detail::haveOneShape;
using detail::pixelIn;
using mcreg::detail::kColorNames;
using mcreg::detail::require;
using mcreg::detail::validate;

/// Moves each point to where the sensor would have seen it at the stamp.
void carryToStamp(ChannelCloud& cloud, const Column& point_times, const Vector6d& velocity) {
  double last_time = 0;
  mcreg::detail::Pose motion = mcreg::detail::Pose::Identity();
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const double time = mcreg::detail::valueAt(point_times, i);
    if (std::isfinite(time) && time != last_time) {
      motion = mcreg::detail::motionOver(velocity, time);
      last_time = time;
    }
    cloud.setPosition(i, motion * cloud.position(i));
  }
}

}  // namespace

ChannelCloud depthToCloud(const Image& depth, const Image* color, const Camera& camera, double max_depth) {
  validate(depth);
  require(depth.channels == 1 && depth.bits == 16, "a depth picture must have one channel of 16 bits");
  require(detail::isUsable(camera), "the camera needs focal lengths and depth units above 0");
  if (color != nullptr) {
    validate(*color);
    require(haveOneShape(*color, depth.width, depth.height),
            "the colour and depth pictures differ in size and in shape, so they need intrinsics of their own");
  }
  const auto measured = [&](std::uint16_t sample) {
    return sample > 0 && sample < 65535 && (max_depth <= 0 || sample <= max_depth * camera.depth_units);
  };
  ChannelCloud cloud(std::count_if(depth.samples.begin(), depth.samples.end(), measured),
                     color != nullptr ? kColorNames : std::vector<std::string>{});
  std::size_t next = 0, pixel = 0;
  for (int v = 0; v < depth.height; ++v) {
    for (int u = 0; u < depth.width; ++u, ++pixel) {
      if (!measured(depth.samples[pixel])) continue;
      const double z = depth.samples[pixel] / camera.depth_units;
      cloud.setPosition(next, {(u - camera.cx) / camera.fx * z, (v - camera.cy) / camera.fy * z, z});
      if (color != nullptr)
        cloud.table().setVector(3, next, colorAt(*color, pixelIn(*color, depth.width, depth.height, u, v)));
      ++next;
    }
  }
  return cloud;
}

ChannelCloud colorScan(const CloudView& scan, const Image& picture, const Eigen::Matrix<double, 3, 4>& projection) {
  validate(picture);
  std::vector<std::string> names = kColorNames;
  for (const Channel& channel : scan.channels) {
    if (std::count(names.begin(), names.end(), channel.name) == 0) names.push_back(channel.name);
  }
  ChannelCloud cloud(scan.size, names);
  for (std::size_t c = 3; c < names.size(); ++c) {
    mcreg::detail::copyColumn(mcreg::detail::findChannel(scan, names[c])->column, Column::of(cloud.channel(c)),
                              scan.size);
  }
  for (std::size_t i = 0; i < scan.size; ++i) {
    const Eigen::Vector3d p = mcreg::detail::positionAt(scan, i);
    const Eigen::Vector3d ray = projection * p.homogeneous();
    const double u = std::floor(ray.x() / ray.z() + 0.5), v = std::floor(ray.y() / ray.z() + 0.5);
    const bool seen =
        mcreg::detail::isValid(p) && ray.z() > 0 && u >= 0 && v >= 0 && u < picture.width && v < picture.height;
    cloud.setPosition(i, p);
    cloud.table().setVector(3, i,
                            seen ? colorAt(picture, static_cast<std::size_t>(v * picture.width + u))
                                 : Eigen::Vector3f::Constant(mcreg::detail::kNaN));
  }
  return cloud;
}

ChannelCloud colorPoints(const CloudView& scan, const std::vector<Picture>& pictures,
                         const std::optional<Column>& point_times, const Vector6d& velocity) {
  require(velocity.allFinite(), "the velocity must be finite");
  std::vector<mcreg::detail::Pose> cameras;
  for (const Picture& picture : pictures) {
    validate(picture);
    cameras.push_back(mcreg::detail::motionOver(velocity, picture.time) * mcreg::detail::Pose(picture.pose));
  }
  ChannelCloud cloud = mcreg::detail::centredOn(mcreg::detail::withColorChannels(scan), Eigen::Vector3d::Zero());
  if (point_times && !velocity.isZero(0)) carryToStamp(cloud, *point_times, velocity);
  const Eigen::Vector3d scanner = scan.sensor.allFinite() ? Eigen::Vector3d(scan.sensor) : Eigen::Vector3d::Zero();
  mcreg::detail::colorFromPictures(cloud, scanner, pictures, cameras, {});
  for (std::size_t i = 0; i < scan.size; ++i) cloud.setPosition(i, mcreg::detail::positionAt(scan, i));
  return cloud;
}

}  // namespace mcreg::io
