#include "cli/wheels.h"

#include <mcreg/io/poses.h>

#include <algorithm>

#include "slam/tracking/wheel_noise.h"

namespace mcreg::cli {
namespace {

using detail::Pose;

std::vector<std::optional<Pose>> atTimesOf(const io::Sequence& sequence, const io::Trajectory& wheels) {
  constexpr double kSameTime = 1e-3;  // Seconds: what printing may have cost.
  std::vector<std::pair<double, std::size_t>> by_time;
  for (std::size_t k = 0; k < wheels.times.size(); ++k) by_time.emplace_back(wheels.times[k], k);
  std::sort(by_time.begin(), by_time.end());
  std::vector<std::optional<Pose>> poses(sequence.size());
  for (std::size_t i = 0; i < sequence.size(); ++i) {
    const double time = sequence.time(i);
    const auto after = std::lower_bound(by_time.begin(), by_time.end(), std::pair(time - kSameTime, std::size_t{0}));
    if (after == by_time.end()) continue;
    const Pose next(wheels.poses[after->second]);
    if (after->first <= time + kSameTime) {
      poses[i] = next;
    } else if (after != by_time.begin()) {
      const auto before = after - 1;
      const Pose last(wheels.poses[before->second]);
      poses[i] = detail::stepped(
          last, (time - before->first) / (after->first - before->first) * detail::stepBetween(last, next));
    }
  }
  return poses;
}

io::Trajectory wheelsOf(const std::filesystem::path& path, const io::Sequence& sequence) {
  if (!sequence.recording() || sequence.recording()->wheels.empty()) return io::readTrajectory(path);
  io::Trajectory wheels;
  for (const auto& [time, x, y, z, qx, qy, qz, qw] : sequence.recording()->wheels) {
    wheels.times.push_back(time);
    wheels.poses.push_back((Eigen::Translation3d(x, y, z) * Eigen::Quaterniond(qw, qx, qy, qz).normalized()).matrix());
  }
  return wheels;
}

}  // namespace

std::vector<std::optional<Prior>> readWheelMotions(const std::filesystem::path& path, const io::Sequence& sequence) {
  const io::Trajectory wheels = wheelsOf(path, sequence);
  std::vector<std::optional<Pose>> poses = atTimesOf(sequence, wheels);
  const auto covered = static_cast<std::size_t>(
      std::count_if(poses.begin(), poses.end(), [](const auto& pose) { return pose.has_value(); }));
  if (2 * covered < sequence.size()) {
    if (wheels.poses.size() != sequence.size()) {
      throw io::FileError(path, "it has " + std::to_string(wheels.poses.size()) + " poses for " +
                                    std::to_string(sequence.size()) + " scans" +
                                    (wheels.times.empty() ? ": give one for each, or TUM poses with times"
                                                          : ", and its times miss most of theirs"));
    }
    for (std::size_t i = 0; i < sequence.size(); ++i) poses[i] = Pose(wheels.poses[i]);
  }
  std::vector<std::optional<Prior>> motions(sequence.size());
  for (std::size_t i = 1; i < sequence.size(); ++i) {
    const std::optional<Pose>&from = poses[i - 1], &to = poses[i];
    if (from && to) motions[i] = detail::withWheelNoise(from->inverse() * *to);
  }
  return motions;
}

}  // namespace mcreg::cli
