#pragma once

#include <functional>
#include <list>

#include "cli/arguments.h"
#include "cli/sequence_run.h"
#include "io/output_files.h"

namespace mcreg::cli {

/// The folder of --out. The poses reach it as the run goes, and each result is written whatever becomes of the others.
class SequenceFolder {
 public:
  /// Throws FileError unless the results can be written, and are no inputs.
  explicit SequenceFolder(const Arguments& arguments);

  const std::filesystem::path& path() const { return path_; }

  /// Appends the run's last scan to the files that end in ".partial".
  void keepLastScan(const SequenceRun& run);
  void discardPartial() const;

  /// Runs `work`, and returns whether it succeeded. If not, it says that `what` is missing, and why.
  bool attempt(const std::string& what, const std::function<void()>& work);

  /// The same for files that belong together.
  bool write(const std::string& what, const std::function<std::vector<io::Output>()>& encode);
  /// Counts a file that was written by other means.
  void noteWritten(const std::filesystem::path& file);

  /// Results that the folder has from another run.
  Words leftovers() const;
  const Words& written() const { return written_; }
  const Words& failures() const { return failures_; }

 private:
  const Arguments& arguments_;
  std::filesystem::path path_;
  std::list<io::detail::GrowingFile> partial_;
  Words written_;
  Words failures_;
};

}  // namespace mcreg::cli
