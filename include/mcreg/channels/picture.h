#pragma once

#include <mcreg/core/abi.h>

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

// Plain structs, which mcreg::io reads and mcreg::slam takes.
namespace mcreg::io {

/// A picture, row by row from the top left.
struct Image {
  int width = 0;                       ///< In pixels.
  int height = 0;                      ///< In pixels.
  int channels = 1;                    ///< 1 for grey or depth, 3 for colour.
  int bits = 8;                        ///< For each sample: 8 or 16.
  std::vector<std::uint16_t> samples;  ///< `width * height * channels` of them.
};

/// A camera's calibration, in the terms of OpenCV and of ROS's CameraInfo. The first pixel's middle is at (0, 0).
struct Lens {
  double fx = 0;  ///< Focal length in pixels, across.
  double fy = 0;  ///< Focal length in pixels, down.
  double cx = 0;  ///< The principal point's column.
  double cy = 0;  ///< The principal point's row.
  /// k1, k2, p1, p2, k3, k4, k5 and k6 of a pinhole camera; k1 to k4 of a fisheye.
  std::array<double, 8> distortion{};
  bool fisheye = false;  ///< The equidistant model, which may see more than a half sphere.
};

/// What one camera saw during a scan.
struct Picture {
  std::shared_ptr<const Image> image;  ///< In colour or grey.
  Lens lens;                           ///< For that image's size.
  /// The camera's pose in the scan's frame. Its x points right, y down and z forward.
  Eigen::Matrix<double, 4, 4, Eigen::DontAlign> pose = Eigen::Matrix4d::Identity();
  double time = 0;  ///< Seconds after the scan's stamp, from -1 to 1.
};

}  // namespace mcreg::io
