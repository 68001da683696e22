#include "cli/rig_scenes.h"

#include <mcreg/core/statistics.h>
#include <mcreg/methods/align.h>

#include "cli/terminal.h"
#include "core/centred_copy.h"

namespace mcreg::cli {
namespace {

constexpr double kLongestGap = 0.5;  // Seconds over which a sensor's speed is taken to be constant.

/// The step that the sensor makes in a second, from the scan beside this one. Zero if there is none.
Vector6d speedAt(const io::Sequence& scans, std::size_t i, const CloudView& cloud, const Options& given) {
  if (scans.size() == 1) return Vector6d::Zero();
  const std::size_t other = i + 1 < scans.size() ? i + 1 : i - 1;
  const double seconds = scans.time(other) - scans.time(i);
  if (seconds == 0 || std::abs(seconds) > kLongestGap) return Vector6d::Zero();
  Options options;
  options.threads = given.threads;
  options.min_range = given.min_range;
  const Result step = align(scans.read(other).frame.cloud, cloud, options, Eigen::Matrix4d::Identity());
  if (!step.trusted && step.status != Status::Degenerate)
    throw io::FileError(scans.name(i), "its motion is unknown: " + step.message);
  return detail::stepBetween(detail::Pose::Identity(), detail::Pose(step.transform)) / seconds;
}

/// Scan `i` as the sensor would have seen it at `time`.
ChannelCloud seenAt(const io::Sequence& scans, std::size_t i, double time, const Options& options) {
  const io::Sequence::Loaded scan = scans.read(i);
  const slam::Frame& frame = scan.frame;
  const Vector6d speed = speedAt(scans, i, frame.cloud, options);
  ChannelCloud cloud = detail::centredOn(frame.cloud, Eigen::Vector3d::Zero());
  for (std::size_t k = 0; k < cloud.size(); ++k) {
    const double seconds = scans.time(i) - time + (frame.point_times ? detail::valueAt(*frame.point_times, k) : 0);
    cloud.setPosition(k, detail::stepped(detail::Pose::Identity(), seconds * speed) * cloud.position(k));
  }
  return cloud;
}

std::size_t nearestInTime(const io::Sequence& scans, double time) {
  std::size_t nearest = 0;
  for (std::size_t i = 1; i < scans.size(); ++i) {
    if (std::abs(scans.time(i) - time) < std::abs(scans.time(nearest) - time)) nearest = i;
  }
  return nearest;
}

}  // namespace

std::vector<RigScene> scenesOf(const io::Sequence& source, const io::Sequence& target, const Options& options,
                               std::vector<std::string>& notes) {
  constexpr std::size_t kMostScenes = 16;
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (const std::uint32_t t : detail::evenSample(target.size(), 64 * kMostScenes)) {
    const std::size_t s = nearestInTime(source, target.time(t));
    const bool is_mutual = nearestInTime(target, source.time(s)) == t || source.size() >= target.size();
    if (is_mutual && std::abs(source.time(s) - target.time(t)) < kLongestGap / 2) pairs.emplace_back(s, t);
  }
  if (pairs.empty())
    throw std::invalid_argument("the two topics have no scans within 0.25 s of each other: are they on one clock?");
  std::vector<RigScene> scenes;
  for (const std::uint32_t k : detail::evenSample(pairs.size(), kMostScenes)) {
    const auto [s, t] = pairs[k];
    const double time = target.time(t);
    try {
      scenes.push_back({"at " + fixed(time - target.time(0), 1) + " s", seenAt(source, s, time, options),
                        seenAt(target, t, time, options)});
    } catch (const io::FileError& error) {
      notes.emplace_back(error.what());
    }
  }
  if (scenes.empty()) throw std::invalid_argument("no scan is of use; the last is " + notes.back());
  return scenes;
}

}  // namespace mcreg::cli
