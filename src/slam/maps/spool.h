#pragma once

#include <memory>
#include <string>
#include <vector>

namespace mcreg::detail {

/// Keeps bytes for later: the first of them in the memory, and the rest in a file that has no name, and so is gone when
/// the process ends in any way.
class Spool {
  class File;

 public:
  /// Some bytes that were added.
  class Record {
   public:
    std::size_t size() const { return size_; }
    /// Throws std::runtime_error.
    void read(std::size_t offset, std::size_t count, void* to) const;

   private:
    friend Spool;
    std::vector<char> bytes_;
    std::shared_ptr<const File> file_;  ///< If they are not in the memory.
    std::size_t offset_ = 0;
    std::size_t size_ = 0;
  };

  /// An empty `folder` is the temporary one. `memory` is in bytes.
  Spool(std::string folder, std::size_t memory) : folder_(std::move(folder)), memory_left_(memory) {}

  /// Throws std::runtime_error, which names the folder, if the file cannot be written.
  Record add(std::vector<char> bytes);

 private:
  std::string folder_;
  std::size_t memory_left_;
  std::shared_ptr<File> file_;
};

}  // namespace mcreg::detail
