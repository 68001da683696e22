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
  using AddScan = std::function<slam::Estimate(const slam::Frame&)>;

  explicit SequenceJob(const Arguments& arguments);

  const slam::OdometryOptions& odometry() const { return odometry_; }
  bool isDepthCamera() const { return sequence_.isDepthCamera(); }

  /// Streams the scans through `add`, and the IMU into the estimator. A scan that cannot be read is named, and bridged
  /// as an empty one.
  template <typename Estimator>
  SequenceRun stream(Estimator& estimator, const AddScan& add) const {
    SequenceRun run = stream([&](const slam::ImuSample& sample) { estimator.addImu(sample); }, add);
    run.imu = estimator.imu();
    run.notes = estimator.notes();
    run.notes.insert(run.notes.end(), run.imu.notes.begin(), run.imu.notes.end());
    return run;
  }

  /// Writes the files, and prints the summary.
  ExitCode finish(const SequenceRun& run) const;

 private:
  void findImu();
  SequenceRun stream(const std::function<void(const slam::ImuSample&)>& add_imu, const AddScan& add) const;
  io::Sequence::Loaded read(std::size_t i, std::string& problem) const;

  const Arguments& arguments_;
  slam::OdometryOptions odometry_;
  std::filesystem::path folder_;
  io::Sequence sequence_;
  std::vector<std::optional<Prior>> wheel_motions_;
  io::ImuRecording imu_;
  std::optional<io::Trajectory> reference_;
  std::optional<std::filesystem::path> report_path_;
  Words notes_;
};

}  // namespace mcreg::cli
