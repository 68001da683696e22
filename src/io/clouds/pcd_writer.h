#pragma once

#include <mcreg/io/cloud_file.h>

#include "io/output_files.h"

namespace mcreg::io::detail {

/// Writes a PCD file from parts with the same channels, without holding them. Throws FileError.
class PcdWriter {
 public:
  /// No coordinate is much beyond `reach`, which decides between floats and doubles.
  PcdWriter(const std::filesystem::path& path, double reach);

  void add(const CloudView& part);
  /// Puts the file in place, and returns its number of points.
  std::size_t finish();

 private:
  std::filesystem::path path_;
  ScalarType coordinates_;
  std::optional<StagedFile> file_;  ///< None for a device or a pipe, whose points wait in `cloud_`.
  CloudFile cloud_;
  std::size_t size_ = 0;
};

}  // namespace mcreg::io::detail
