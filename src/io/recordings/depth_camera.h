#pragma once

#include "io/recordings/picture_message.h"

namespace mcreg::io::detail {

/// Turns depth pictures of one size into clouds, through a lens that may distort.
class DepthCamera {
 public:
  /// Throws std::invalid_argument.
  DepthCamera(const Lens& lens, int width, int height);

  /// `color` may be null, and of any size that shows the same view. Throws std::invalid_argument.
  CloudFile cloudOf(const Depths& depths, const Image* color) const;

 private:
  int width_;
  int height_;
  std::vector<Eigen::Vector2f> slopes_;  ///< x / z and y / z for each pixel; NaN where the lens has none.
};

}  // namespace mcreg::io::detail
