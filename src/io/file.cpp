#include <mcreg/io/file.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <list>
#include <system_error>
#include <utility>

#include "io/output_files.h"

namespace mcreg::io {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLargestFile = std::size_t{64} << 30U;

[[noreturn]] void fail(const fs::path& path, const char* action) {
  throw FileError(path, std::string(action) + ": " + std::generic_category().message(errno));
}

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int get() const { return number_; }

 private:
  int number_;
};

bool writeAll(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(file, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    bytes.remove_prefix(written > 0 ? written : 0);
  }
  return true;
}

template <typename Container>
Container readAs(const fs::path& path, std::size_t limit) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  struct stat status {};
  if (file.get() < 0 || ::fstat(file.get(), &status) != 0) fail(path, "cannot read");
  if (S_ISDIR(status.st_mode)) throw FileError(path, "it is a folder, not a file");
  if (!S_ISREG(status.st_mode)) throw FileError(path, "it is a device or a pipe, not a file");
  const auto size = static_cast<std::size_t>(status.st_size);
  if (size == 0) throw FileError(path, "the file is empty");
  if (size > kLargestFile) throw FileError(path, "the file is larger than the limit of 64 GiB");

  Container bytes(std::min(size, limit), 0);
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = ::read(file.get(), bytes.data() + done, bytes.size() - done);
    if (count < 0 && errno != EINTR) fail(path, "cannot read");
    if (count == 0) throw FileError(path, "the file shrank while it was read");
    done += count > 0 ? count : 0;
  }
  return bytes;
}

}  // namespace

void writeFiles(const std::vector<Output>& outputs) {
  std::list<detail::StagedFile> staged;
  for (const Output& output : outputs) {
    if (detail::isStream(output.path)) {  // A device or a pipe cannot be replaced, only written to.
      const Descriptor file(::open(output.path.c_str(), O_WRONLY | O_CLOEXEC));
      if (file.get() < 0 || !writeAll(file.get(), output.contents)) fail(output.path, "cannot write");
    } else {
      staged.emplace_back(output.path).append(output.contents);
      staged.back().complete();
    }
  }
  for (const detail::StagedFile& file : staged) file.moveIntoPlace();
}

namespace detail {

bool isStream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

StagedFile::StagedFile(const fs::path& path) : path_(path) {
  static std::atomic<unsigned> serial{0};
  std::error_code error;
  place_ = fs::weakly_canonical(path, error);  // Through a link, not over it.
  if (error) place_ = path;
  if (fs::is_directory(place_, error) || !path.has_filename()) throw FileError(path, "cannot write: it is a folder");
  if (fs::exists(place_, error) && ::access(place_.c_str(), W_OK) != 0) fail(path, "cannot write");
  hidden_ = place_.parent_path() / (".mcreg-" + std::to_string(::getpid()) + "-" + std::to_string(serial++));
  file_ = ::open(hidden_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file_ < 0) fail(path, "cannot write");
}

StagedFile::~StagedFile() {
  if (file_ >= 0) ::close(file_);
  ::unlink(hidden_.c_str());
}

void StagedFile::append(std::string_view bytes) const {
  if (!writeAll(file_, bytes)) fail(path_, "cannot write");
}

void StagedFile::complete(std::string_view start) {
  if (::lseek(file_, 0, SEEK_SET) != 0) fail(path_, "cannot write");
  append(start);
  if (::fsync(file_) != 0 && errno != EINVAL) fail(path_, "cannot write");
  struct stat old {};
  if (::stat(place_.c_str(), &old) == 0) ::fchmod(file_, old.st_mode & 0777U);
  ::close(std::exchange(file_, -1));
}

void StagedFile::moveIntoPlace() const {
  if (::rename(hidden_.c_str(), place_.c_str()) != 0) fail(path_, "cannot write");
}

GrowingFile::GrowingFile(const fs::path& path)
    : path_(path),
      file_(::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0666)) {
  if (file_ < 0) fail(path, "cannot write");
}

GrowingFile::~GrowingFile() { ::close(file_); }

void GrowingFile::append(std::string_view lines) {
  if (!writeAll(file_, lines)) {
    const int cause = errno;
    [[maybe_unused]] const int ignored = ::ftruncate(file_, static_cast<off_t>(size_));
    errno = cause;
    fail(path_, "cannot write");
  }
  size_ += lines.size();
}

void checkWritable(const fs::path& path) {
  if (!isStream(path)) const StagedFile trial(path);
}

std::string readBytes(const fs::path& path, std::size_t limit) { return readAs<std::string>(path, limit); }

std::vector<std::uint8_t> readBuffer(const fs::path& path) {
  return readAs<std::vector<std::uint8_t>>(path, std::string::npos);
}

}  // namespace detail
}  // namespace mcreg::io
