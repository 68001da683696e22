#pragma once

#include <mcreg/io/file.h>

// Files that are written piece by piece. All that fails throws FileError.
namespace mcreg::io::detail {

/// A device or a pipe, which cannot be replaced, only written to.
bool isStream(const std::filesystem::path& path);

/// A file under a hidden name, which is removed unless it is moved into place.
class StagedFile {
 public:
  explicit StagedFile(const std::filesystem::path& path);
  ~StagedFile();
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;

  void append(std::string_view bytes) const;
  /// Writes `start` over the first bytes, and waits for the disk.
  void complete(std::string_view start = {});
  void moveIntoPlace() const;

 private:
  std::filesystem::path path_;
  std::filesystem::path place_;
  std::filesystem::path hidden_;
  int file_ = -1;
};

/// A text that is in place from the start, and holds whole lines whenever the process ends.
class GrowingFile {
 public:
  explicit GrowingFile(const std::filesystem::path& path);
  ~GrowingFile();
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;

  void append(std::string_view lines);

 private:
  std::filesystem::path path_;
  int file_;
  std::size_t size_ = 0;
};

}  // namespace mcreg::io::detail
