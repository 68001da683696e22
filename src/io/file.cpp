#include <mcreg/io/file.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <list>
#include <system_error>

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

bool isStream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

/// A complete file under a hidden name, which is removed unless it is moved into place.
class StagedFile {
 public:
  explicit StagedFile(const fs::path& path) : path_(path) {
    static std::atomic<unsigned> serial{0};
    std::error_code error;
    place_ = fs::weakly_canonical(path, error);  // Through a link, not over it.
    if (error) place_ = path;
    if (fs::is_directory(place_, error) || !path.has_filename()) throw FileError(path, "cannot write: it is a folder");
    if (fs::exists(place_, error) && ::access(place_.c_str(), W_OK) != 0) fail(path, "cannot write");
    hidden_ = place_.parent_path() / (".mcreg-" + std::to_string(::getpid()) + "-" + std::to_string(serial++));
  }
  ~StagedFile() { ::unlink(hidden_.c_str()); }
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;

  void write(std::string_view bytes) const {
    const Descriptor file(::open(hidden_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (file.get() < 0 || !writeAll(file.get(), bytes)) fail(path_, "cannot write");
    if (!bytes.empty() && ::fsync(file.get()) != 0 && errno != EINVAL) fail(path_, "cannot write");
    struct stat old {};
    if (::stat(place_.c_str(), &old) == 0) ::fchmod(file.get(), old.st_mode & 0777U);
  }

  void moveIntoPlace() const {
    if (::rename(hidden_.c_str(), place_.c_str()) != 0) fail(path_, "cannot write");
  }

 private:
  fs::path path_, place_, hidden_;
};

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
  std::list<StagedFile> staged;
  for (const Output& output : outputs) {
    if (isStream(output.path)) {  // A device or a pipe cannot be replaced, only written to.
      const Descriptor file(::open(output.path.c_str(), O_WRONLY | O_CLOEXEC));
      if (file.get() < 0 || !writeAll(file.get(), output.contents)) fail(output.path, "cannot write");
    } else {
      staged.emplace_back(output.path).write(output.contents);
    }
  }
  for (const StagedFile& file : staged) file.moveIntoPlace();
}

namespace detail {

void checkWritable(const fs::path& path) {
  if (!isStream(path)) StagedFile(path).write({});
}

std::string readBytes(const fs::path& path, std::size_t limit) { return readAs<std::string>(path, limit); }

std::vector<std::uint8_t> readBuffer(const fs::path& path) {
  return readAs<std::vector<std::uint8_t>>(path, std::string::npos);
}

}  // namespace detail
}  // namespace mcreg::io
