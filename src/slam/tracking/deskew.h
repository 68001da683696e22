#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>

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

/// The cloud as it would have been measured all at once, at time 0.
inline ChannelCloud deskew(const CloudView& cloud, const Column& times, const Vector6d& velocity) {
  ChannelCloud still(cloud.size, channelNames(cloud));
  forEachChunk(cloud.size, kBlockSize, [&](Chunk chunk) {
    Table& table = still.table();
    readPoints(cloud, chunk.first, chunk.count, Eigen::Vector3d::Zero(), table.rows().fromColumn(chunk.first));
    for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) {
      const double time = valueAt(times, i);
      if (!std::isfinite(time)) continue;
      // To second order, since a sweep turns the sensor by a few degrees at most.
      const Eigen::Vector3f turn = (time * velocity.head<3>()).cast<float>(), p = table.vector(0, i);
      const Eigen::Vector3f change = turn.cross(p) + (time * velocity.tail<3>()).cast<float>();
      table.setVector(0, i, p + change + 0.5F * turn.cross(change));
    }
  });
  return still;
}

}  // namespace mcreg::detail
