#pragma once

#include <mcreg/io/sequence.h>
#include <mcreg/slam/odometry.h>
#include <mcreg/slam/saved_map.h>

#include <functional>
#include <future>

#include "cli/commands.h"
#include "cli/sequence_folder.h"
#include "cli/sequence_report.h"

namespace mcreg::cli {

/// What `odometry` and `slam` do around their estimator. Everything that can be refused is, before the first scan.
class SequenceJob {
 public:
  using AddScan = std::function<slam::Estimate(const slam::Frame&)>;

  /// How to make the maps. Each may be empty.
  struct Maps {
    std::function<ChannelCloud()> of_keyframes;
    std::function<void(const slam::MapVisitor&)> dense;
    std::function<slam::SavedMap()> saved;
  };

  explicit SequenceJob(const Arguments& arguments);

  const slam::OdometryOptions& odometry() const { return odometry_; }
  void setMethod(Method method) { odometry_.registration.method = method; }
  SequenceFolder& folder() { return *folder_; }

  /// Streams the scans through `add`, and the IMU into the estimator. A scan that cannot be read is named, and bridged
  /// as an empty one.
  template <typename Estimator>
  SequenceRun stream(Estimator& estimator, const AddScan& add) {
    SequenceRun run = stream(
        {add, [&](const slam::ImuSample& sample) { estimator.addImu(sample); }, [&] { return estimator.imu(); }});
    run.imu = estimator.imu();
    for (const Words& notes : {estimator.notes(), run.imu.notes})
      run.notes.insert(run.notes.end(), notes.begin(), notes.end());
    return run;
  }

  /// Writes the files, and prints the summary.
  ExitCode finish(SequenceRun& run, const Maps& maps);

 private:
  struct Calls {
    AddScan add;
    std::function<void(const slam::ImuSample&)> add_imu;
    std::function<slam::ImuReport()> imu;
  };

  struct ReadScan {
    io::Sequence::Loaded scan;
    std::string problem;  ///< Why it is empty.
  };

  void findImu();
  SequenceRun stream(const Calls& estimator);
  ReadScan read(std::size_t i) const;
  std::future<ReadScan> startReading(std::size_t i) const;
  std::size_t writeMap(SequenceRun& run, const Maps& maps);
  TextRows facts(const SequenceRun& run, std::size_t map_points) const;

  const Arguments& arguments_;
  slam::OdometryOptions odometry_;
  io::Sequence sequence_;
  std::optional<SequenceFolder> folder_;  ///< It is made once the inputs have been accepted.
  std::vector<std::optional<Prior>> wheel_motions_;
  io::ImuRecording imu_;
  std::optional<io::Trajectory> reference_;
  std::optional<std::filesystem::path> report_path_;
  Words notes_;
};

}  // namespace mcreg::cli
