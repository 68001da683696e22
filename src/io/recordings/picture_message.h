#pragma once

#include <mcreg/channels/picture.h>
#include <mcreg/io/cloud_file.h>

namespace mcreg::io::detail {

/// ROS's Image, or its CompressedImage.
struct PictureMessage {
  std::string encoding;  ///< Or the compressed picture's format.
  std::string_view data;
  bool compressed = true;  ///< If so, the members that follow do not count.
  std::size_t width = 0;
  std::size_t height = 0;
  std::size_t step = 0;
  bool big_endian = false;
};

/// Along the camera's axis in metres, row by row; 0 where there is none.
struct Depths {
  int width = 0;
  int height = 0;
  std::vector<float> metres;
};

/// A Bayer pattern gives a pixel for each block of four. Throws FormatError.
Image imageOf(const PictureMessage& message);

/// Throws FormatError.
Depths depthsOf(const PictureMessage& message);

}  // namespace mcreg::io::detail
