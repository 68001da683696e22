#pragma once

#include "io/clouds/formats.h"

namespace mcreg::io::detail {

inline constexpr std::size_t kShortestLasHeader = 227;

/// What a LAS header says about the points.
struct LasHeader {
  /// Throws FormatError unless the file holds what its header promises.
  explicit LasHeader(std::string_view file);

  std::size_t format, record_size, start, points;
  int minor_version;
  Eigen::Array3d scale, offset;  ///< A coordinate is a 32-bit integer times the scale, plus the offset.
};

/// The extra bytes that the file describes as single numbers, each with its name. What else they hold is named in
/// `unread`.
std::vector<Channel> lasExtraFields(std::string_view file, std::vector<std::string>& unread);

}  // namespace mcreg::io::detail
