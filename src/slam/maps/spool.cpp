#include "slam/maps/spool.h"

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <system_error>

namespace mcreg::detail {

class Spool::File {
 public:
  explicit File(const std::string& folder)
      : folder_(folder.empty() ? std::filesystem::temp_directory_path().string() : folder) {
    std::string name = folder_ + "/.mcreg-scans-XXXXXX";
    descriptor_ = ::mkostemp(name.data(), O_CLOEXEC);
    if (descriptor_ < 0) fail(errno);
    ::unlink(name.c_str());
  }
  ~File() { ::close(descriptor_); }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  /// After a fork, both processes may read the file, but only the one that made it may add to it.
  bool isOwn() const { return ::getpid() == owner_; }

  /// Returns where the bytes begin.
  std::size_t append(const std::vector<char>& bytes) {
    constexpr std::size_t kLeftFree = std::size_t{64} << 20U;  // Bytes, so that the run's poses can still be written.
    struct statvfs disk {};
    if (::fstatvfs(descriptor_, &disk) == 0 && disk.f_blocks > 0 &&
        disk.f_bavail * disk.f_frsize < bytes.size() + kLeftFree)
      fail(ENOSPC);
    for (std::size_t done = 0; done < bytes.size();) {
      done += checked(::pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(size_ + done)));
    }
    size_ += bytes.size();
    return size_ - bytes.size();
  }

  void read(std::size_t offset, std::size_t count, char* to) const {
    for (std::size_t done = 0; done < count;) {
      done += checked(::pread(descriptor_, to + done, count - done, static_cast<off_t>(offset + done)));
    }
  }

 private:
  [[noreturn]] void fail(int code) const {
    throw std::runtime_error("the scans cannot be kept in " + folder_ + ": " + std::generic_category().message(code));
  }

  /// The number of bytes that a call has moved.
  std::size_t checked(ssize_t result) const {
    if (result > 0) return result;
    if (result == 0 || errno != EINTR) fail(result == 0 ? EIO : errno);
    return 0;
  }

  std::string folder_;
  int descriptor_ = -1;
  pid_t owner_ = ::getpid();
  std::size_t size_ = 0;
};

void Spool::Record::read(std::size_t offset, std::size_t count, void* to) const {
  if (file_) {
    file_->read(offset_ + offset, count, static_cast<char*>(to));
  } else if (count > 0) {
    std::memcpy(to, &bytes_[offset], count);
  }
}

Spool::Record Spool::add(std::vector<char> bytes) {
  Record record;
  record.size_ = bytes.size();
  if (bytes.size() <= memory_left_) {
    memory_left_ -= bytes.size();
    record.bytes_ = std::move(bytes);
    return record;
  }
  if (!file_ || !file_->isOwn()) file_ = std::make_shared<File>(folder_);
  record.offset_ = file_->append(bytes);
  record.file_ = file_;
  return record;
}

}  // namespace mcreg::detail
