#pragma once

#include <mcreg/channels/picture.h>
#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/pose.h>
#include <mcreg/io/file.h>

#include <optional>

namespace mcreg::io {

/// Reads PNG, JPEG or PGM. Throws FileError.
Image readImage(const std::filesystem::path& path);

/// A pinhole depth camera.
struct Camera {
  double fx = 0;              ///< Focal length in pixels, across.
  double fy = 0;              ///< Focal length in pixels, down.
  double cx = 0;              ///< The principal point's column.
  double cy = 0;              ///< The principal point's row.
  double depth_units = 5000;  ///< Of a depth sample, for each metre.
};

/// A point for each pixel with a depth, up to `max_depth` metres if that is above 0: x right, y down, z forward.
/// 0 and 65535 are no depth. `color` may be null, and of any size that shows the same view. Throws
/// std::invalid_argument if the pictures or the camera do not fit.
ChannelCloud depthToCloud(const Image& depth, const Image* color, const Camera& camera, double max_depth = 0);

/// The scan with red, green and blue from a picture; `projection` takes its points to pixels. Points that the picture
/// does not show get NaN, not black. Unlike colorPoints(), it does not ask whether a point is hidden.
ChannelCloud colorScan(const CloudView& scan, const Image& picture, const Eigen::Matrix<double, 3, 4>& projection);

/// The scan with red, green and blue from any number of cameras, whose exposures are evened out. A point that no camera
/// saw, or that nearer points hide from it, gets NaN. The positions stay as they are.
///
/// `velocity` is the sensor's, as in slam::Estimate. It carries each point from its own time, in `point_times` or else
/// at the scan's stamp, to each picture's. Odometry does this by itself for slam::Frame::pictures. Throws
/// std::invalid_argument on a picture or a lens that makes no sense.
ChannelCloud colorPoints(const CloudView& scan, const std::vector<Picture>& pictures,
                         const std::optional<Column>& point_times = std::nullopt,
                         const Vector6d& velocity = Vector6d::Zero());

}  // namespace mcreg::io
