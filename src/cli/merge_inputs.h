#pragma once

#include <mcreg/methods/merge.h>

#include "cli/arguments.h"
#include "io/clouds/compact_cloud.h"

namespace mcreg::cli {

/// The scans that the operands of `merge` hold. Those of a file with poses are put in the frame of its first. As many
/// as fit into 512 MB are kept, and the others are read again each time.
class MergeInputs {
 public:
  MergeInputs(const Arguments& arguments, const Options& options);

  std::size_t size() const { return scans_.size(); }
  const std::string& name(std::size_t k) const { return scans_[k].name; }
  /// From a scan's own frame to where its points now are.
  const detail::Pose& start(std::size_t k) const { return scans_[k].start; }
  bool havePoses() const;
  bool areAllKept() const { return kept_bytes_ <= kMostKeptBytes; }

  /// What a merge needs of a scan.
  MergeResult::Input read(std::size_t k);
  /// All of it, as its file has it.
  io::CloudFile whole(std::size_t k) const;
  /// A name for each placed copy: its file's, with another ending if that format is not written, and a number if two
  /// would be the same.
  Words namesOfCopies() const;

 private:
  static constexpr std::size_t kMostKeptBytes = 512 << 20;

  struct Entry {
    std::string name;
    std::string path;
    std::function<io::CloudFile()> from_recording{};
    detail::Pose start = detail::Pose::Identity();
    std::shared_ptr<const io::detail::CompactCloud> kept{};
    bool is_known = false;  ///< Its notes have been printed.
  };

  void addRecording(const std::string& path, const io::Recording& recording);

  const Arguments& arguments_;
  const Options& options_;
  std::vector<Entry> scans_;
  std::size_t kept_bytes_ = 0;
};

}  // namespace mcreg::cli
