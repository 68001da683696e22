#pragma once

#include <mcreg/io/sequence.h>
#include <mcreg/slam/odometry.h>

#include <functional>

#include "cli/commands.h"
#include "cli/sequence_report.h"

namespace mcreg::cli {

/// What `odometry` and `slam` do around their estimator. Everything that can be refused is, before the first scan.
class SequenceJob {
 public:
  explicit SequenceJob(const Arguments& arguments);

  const slam::OdometryOptions& odometry() const { return odometry_; }
  bool isDepthCamera() const { return sequence_.isDepthCamera(); }

  /// Streams the scans through `add`. One that cannot be read is named, and bridged as an empty one.
  SequenceRun stream(const std::function<slam::Estimate(const slam::Frame&)>& add) const;

  /// Writes the files, and prints the summary.
  ExitCode finish(const SequenceRun& run) const;

 private:
  io::Sequence::Loaded read(std::size_t i, std::string& problem) const;

  const Arguments& arguments_;
  slam::OdometryOptions odometry_;
  std::filesystem::path folder_;
  io::Sequence sequence_;
  std::vector<std::optional<Prior>> wheel_motions_;
  std::optional<io::Trajectory> reference_;
  std::optional<std::filesystem::path> report_path_;
  Words notes_;
};

}  // namespace mcreg::cli
