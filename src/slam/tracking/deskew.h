#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>
#include <mcreg/core/statistics.h>

#include <optional>

namespace mcreg::detail {

/// Where the sensor gets to in `seconds` at a constant `velocity` (ω, v) in its own frame: the exponential of SE(3).
inline Pose motionOver(const Vector6d& velocity, double seconds) {
  const Eigen::Vector3d turn = seconds * velocity.head<3>(), shift = seconds * velocity.tail<3>();
  const double angle = turn.norm();
  const double a = angle < 1e-4 ? 0.5 : (1 - std::cos(angle)) / (angle * angle);
  const double b = angle < 1e-4 ? 1.0 / 6 : (angle - std::sin(angle)) / (angle * angle * angle);
  return Eigen::Translation3d(shift + a * turn.cross(shift) + b * turn.cross(turn.cross(shift))) *
         Pose(rotationFromVector(turn));
}

/// The velocity that makes `motion` in one second: the logarithm of SE(3).
inline Vector6d twistOf(const Pose& motion) {
  const Eigen::Vector3d turn = rotationVector(motion.linear()), chord = motion.translation();
  const double half = turn.norm() / 2;
  const double c = half < 1e-4 ? 1.0 / 12 : (1 - half / std::tan(half)) / (4 * half * half);
  // The chord of a turn points halfway through it; the velocity points along its start.
  return (Vector6d() << turn, chord - turn.cross(chord) / 2 + c * turn.cross(turn.cross(chord))).finished();
}

/// The cloud as it would have been measured all at once, at time 0, in a frame whose origin is `sensor`.
inline ChannelCloud deskew(const CloudView& cloud, const std::optional<Column>& times, const Vector6d& velocity,
                           const Eigen::Vector3d& sensor = Eigen::Vector3d::Zero()) {
  ChannelCloud still(cloud.size, channelNames(cloud));
  const Eigen::Vector3f rate = velocity.head<3>().cast<float>(), speed = velocity.tail<3>().cast<float>();
  forEachChunk(cloud.size, kBlockSize, [&](Chunk chunk) {
    const Rows block = still.table().rows().fromColumn(chunk.first);
    readPoints(cloud, chunk.first, chunk.count, sensor, block);
    if (!times) return;
    float seconds[kBlockSize];
    readColumn(*times, chunk.first, chunk.count, 0, seconds);
    for (std::size_t i = 0; i < chunk.count; ++i) {
      const float time = std::abs(seconds[i]) < kLargestValue ? seconds[i] : 0;
      const Eigen::Vector3f p(block[0][i], block[1][i], block[2][i]);
      // To third order, since a sweep turns the sensor by some degrees at most.
      const Eigen::Vector3f first = rate.cross(p) + speed, second = rate.cross(first), third = rate.cross(second);
      for (int k = 0; k < 3; ++k) block[k][i] += time * (first[k] + time / 2 * (second[k] + time / 3 * third[k]));
    }
  });
  return still;
}

/// The mean of the points' times: the instant whose pose a wrong velocity disturbs least.
inline double middleOfSweep(const std::optional<Column>& times, std::size_t size) {
  double sum = 0, count = 0;
  for (const std::uint32_t i : evenSample(times ? size : 0, 512)) {
    if (const double time = valueAt(*times, i); std::isfinite(time)) {
      sum += time;
      ++count;
    }
  }
  return count > 0 ? sum / count : 0;
}

}  // namespace mcreg::detail
