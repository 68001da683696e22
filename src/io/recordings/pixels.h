#pragma once

#include <mcreg/channels/picture.h>

namespace mcreg::io::detail {

/// Red, green and blue on 0..1.
inline Eigen::Vector3f colorAt(const Image& image, std::size_t pixel) {
  const std::uint16_t* sample = &image.samples[pixel * image.channels];
  const std::size_t step = image.channels == 3 ? 1 : 0;
  return Eigen::Vector3f(sample[0], sample[step], sample[2 * step]) / (image.bits == 8 ? 255.0F : 65535.0F);
}

/// Whether a picture of `width` by `height` pixels could show the same view.
inline bool haveOneShape(const Image& picture, int width, int height) {
  return std::abs(1.0 * picture.width * height / picture.height / width - 1) < 0.01;
}

/// The pixel of `picture` under the middle of pixel (u, v) of such a picture.
inline std::size_t pixelIn(const Image& picture, int width, int height, std::size_t u, std::size_t v) {
  return (2 * v + 1) * picture.height / 2 / height * picture.width + (2 * u + 1) * picture.width / 2 / width;
}

}  // namespace mcreg::io::detail
