#pragma once

#include <gtest/gtest.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/pose.h>

#include <random>

#include "simulator/sensors.h"
#include "simulator/worlds.h"

namespace mcreg::test {

using detail::kDegree;
using detail::Pose;

/// Two simulated scans, and the pose that takes the first into the second's frame.
struct Pair {
  ChannelCloud source, target;
  Pose truth;
};

inline const Pose kDeskView = sim::pose(0, 0, 1.4, 0, 20);
inline const Pose kSmallMotion = sim::pose(0.05, -0.09, 0.04, 4, 2, 2);
inline const Pose kStreetView = sim::pose(10, 0, 1.8);
inline const Pose kDriveMotion = sim::pose(1.2, 0.2, 0, 3);

/// A depth camera at `mount`, and again after `motion` in the mount's frame.
inline Pair cameraPair(const sim::Scene& scene, const Pose& mount = kDeskView, const Pose& motion = kSmallMotion,
                       unsigned seed = 1, const sim::DepthCamera& sensor = {}) {
  const Pose target = sim::camera(mount), source = sim::camera(mount * motion);
  return {sensor.scan(scene, source, 2 * seed).cloud, sensor.scan(scene, target, 2 * seed + 1).cloud,
          target.inverse() * source};
}

inline Pair lidarPair(const sim::Scene& scene, const Pose& mount = kStreetView, const Pose& motion = kDriveMotion,
                      unsigned seed = 1, const sim::Lidar& sensor = {}) {
  return {sensor.scan(scene, mount * motion, 2 * seed).cloud, sensor.scan(scene, mount, 2 * seed + 1).cloud, motion};
}

inline double distance(const Eigen::Matrix4d& a, const Pose& b) {
  return (Pose(a).translation() - b.translation()).norm();
}
inline double degrees(const Eigen::Matrix4d& a, const Pose& b) {
  return detail::stepBetween(Pose(a), b).head<3>().norm() / kDegree;
}

inline testing::AssertionResult isNear(const Eigen::Matrix4d& pose, const Pose& truth, double length, double angle) {
  if (distance(pose, truth) <= length && degrees(pose, truth) <= angle) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "off by " << distance(pose, truth) << " and " << degrees(pose, truth)
                                     << " degrees";
}

/// The points for which `keep` holds, moved by `motion`, about an origin that moves with them.
template <typename Keep>
ChannelCloud copyOf(const ChannelCloud& cloud, const Eigen::Affine3d& motion, const Keep& keep) {
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    if (keep(cloud.position(i))) kept.push_back(i);
  }
  ChannelCloud copy(kept.size(), cloud.channelNames(), motion * cloud.origin());
  for (std::size_t i = 0; i < kept.size(); ++i) {
    copy.setPosition(i, motion * cloud.position(kept[i]));
    for (std::size_t c = 0; c < cloud.channelNames().size(); ++c) copy.channel(c)[i] = cloud.channel(c)[kept[i]];
  }
  return copy;
}

inline ChannelCloud moved(const ChannelCloud& cloud, const Eigen::Affine3d& motion) {
  return copyOf(cloud, motion, [](const Eigen::Vector3d& /*position*/) { return true; });
}

/// The cloud with further points, whose channels are 0.
inline ChannelCloud extended(const ChannelCloud& cloud, const std::vector<Eigen::Vector3d>& extra) {
  ChannelCloud longer(cloud.size() + extra.size(), cloud.channelNames(), cloud.origin());
  for (std::size_t row = 0; row < cloud.table().height(); ++row)
    std::copy_n(cloud.table()[row], cloud.size(), longer.table()[row]);
  for (std::size_t i = 0; i < extra.size(); ++i) longer.setPosition(cloud.size() + i, extra[i]);
  return longer;
}

/// Positions and channels, each uniform on 0..1.
inline ChannelCloud randomCloud(std::size_t size, std::size_t channels, unsigned seed) {
  std::vector<std::string> names;
  for (std::size_t c = 0; c < channels; ++c) names.push_back("channel " + std::to_string(c));
  ChannelCloud cloud(size, names);
  std::mt19937 random(seed);
  std::uniform_real_distribution<float> unit(0, 1);
  for (std::size_t row = 0; row < 3 + channels; ++row)
    std::generate_n(cloud.table()[row], size, [&] { return unit(random); });
  return cloud;
}

inline void fillChannels(ChannelCloud& cloud, const std::function<float()>& value) {
  for (std::size_t c = 0; c < cloud.channelNames().size(); ++c) std::generate_n(cloud.channel(c), cloud.size(), value);
}

/// Uniform within the given metres and degrees on each axis.
inline Pose randomPose(std::mt19937& random, double length, double angle) {
  std::uniform_real_distribution<double> unit(-1, 1);
  Vector6d v;
  for (int k = 0; k < 6; ++k) v[k] = unit(random) * (k < 3 ? length : angle);
  return sim::pose(v[0], v[1], v[2], v[3], v[4], v[5]);
}

}  // namespace mcreg::test
