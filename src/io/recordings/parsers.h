#pragma once

#include <mcreg/io/camera.h>

#include "io/poses/parsers.h"

// The parsers of what a recording holds besides clouds. Each takes a file's bytes, and throws FormatError.
namespace mcreg::io::detail {

Image parseImage(std::string_view bytes);
Camera parseCamera(std::string_view bytes);

/// A warning, if depth pictures look implausible at `depth_units` for each metre.
std::optional<std::string> doubtDepthScale(const std::vector<Image>& pictures, double depth_units);

/// KITTI's calib.txt: P2 Tr, which takes LiDAR points to the pixels of image_2.
Eigen::Matrix<double, 3, 4> parseProjection(std::string_view bytes);

struct Stamped {
  double time;
  std::string name;
};
/// A time on each row, with a file's name after it if `named`.
std::vector<Stamped> parseStamps(std::string_view bytes, bool named);

}  // namespace mcreg::io::detail
