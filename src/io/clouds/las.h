#pragma once

#include "io/clouds/formats.h"

namespace mcreg::io::detail {

/// What a LAS header says about the points.
struct LasHeader {
  /// Throws FormatError unless the file holds what its header promises.
  explicit LasHeader(std::string_view file);

  std::size_t format, record_size, start, points;
  int minor_version;
  Eigen::Array3d scale, offset;  ///< A coordinate is a 32-bit integer times the scale, plus the offset.
};

}  // namespace mcreg::io::detail
