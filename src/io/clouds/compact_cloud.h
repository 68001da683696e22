#pragma once

#include "io/clouds/formats.h"

namespace mcreg::io::detail {

/// What aligning needs of a file. Decoded, a LAS file would take nearly three times its size, so its records stay as
/// they are stored; any other file is whole.
struct CompactCloud {
  CloudFile file;
  bool stored_las = false;  ///< Then coordinates are integers, and the withheld points and some fields are missing.
  Eigen::Array3d scale = Eigen::Array3d::Ones(), offset = Eigen::Array3d::Zero();  ///< Of the coordinates.

  /// As CloudFile::view().
  CloudView view(const std::vector<std::string>& extra) const;
};

CompactCloud compactLas(Bytes file);

/// As readColumns(), with those of the `extra` fields that the file has. Refuses LAS in degrees.
CompactCloud readCompact(const std::filesystem::path& path, const std::vector<std::string>& coordinates,
                         const std::vector<std::string>& extra);

}  // namespace mcreg::io::detail
