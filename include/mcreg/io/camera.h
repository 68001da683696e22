#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/io/file.h>

namespace mcreg::io {

/// A picture, row by row from the top left.
struct Image {
  int width = 0;                       ///< In pixels.
  int height = 0;                      ///< In pixels.
  int channels = 1;                    ///< 1 for grey or depth, 3 for colour.
  int bits = 8;                        ///< For each sample: 8 or 16.
  std::vector<std::uint16_t> samples;  ///< `width * height * channels` of them.
};

/// Reads PNG or JPEG. Throws FileError.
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
/// does not show get NaN, not black.
ChannelCloud colorScan(const CloudView& scan, const Image& picture, const Eigen::Matrix<double, 3, 4>& projection);

}  // namespace mcreg::io
