#pragma once

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

/// Files and datasets: the component `mcreg::io`.
namespace mcreg::io {

/// A file that cannot be read or written. `what()` is "path: cause".
class FileError : public std::runtime_error {
 public:
  /// Names the file and the cause.
  FileError(const std::filesystem::path& path, const std::string& cause)
      : std::runtime_error(path.string() + ": " + cause) {}
};

/// A file's name and all of its bytes.
struct Output {
  std::filesystem::path path;  ///< Where it goes.
  std::string contents;        ///< What it holds.
};

/// Writes every file beside its place, then moves them all in: an existing file is replaced only by a complete one,
/// and none is if one cannot be written. Throws FileError.
void writeFiles(const std::vector<Output>& outputs);

namespace detail {

/// What a parser throws: it knows the cause, but not the file.
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The first `limit` bytes of a regular file.
std::string readBytes(const std::filesystem::path& path, std::size_t limit = std::string::npos);

/// All of them, in memory that a cloud can take over.
std::vector<std::uint8_t> readBuffer(const std::filesystem::path& path);

/// Throws the FileError that writing to `path` would, as far as that can be told beforehand.
void checkWritable(const std::filesystem::path& path);

/// Calls `action`, and puts the file's name into whatever goes wrong.
template <typename Action>
auto naming(const std::filesystem::path& path, const Action& action) {
  try {
    return action();
  } catch (const FormatError& error) {
    throw FileError(path, error.what());
  } catch (const std::bad_alloc&) {
    throw FileError(path, "it does not fit in the memory that is available");
  }
}

/// Reads a file and parses its bytes.
template <typename Parser>
auto parseFile(const std::filesystem::path& path, const Parser& parse) {
  return naming(path, [&] { return parse(readBytes(path)); });
}

}  // namespace detail
}  // namespace mcreg::io
