#pragma once

#include <mcreg/methods/algorithm.h>

#include <memory>

namespace mcreg::detail {

/// How far a motion of the sensor moves its view of a scan: a turn counts by the distance of the scan's middle.
inline double viewChange(const Pose& motion, const Extent& extent) {
  return displacement(stepBetween(Pose::Identity(), motion), std::max(extent.center.norm(), extent.radius / 2));
}

/// One scan, in the forms that targets ask for. Each is made on first use.
class LazyScan {
 public:
  /// The cloud must live until keep(), unless `owner` holds it. `options` has the voxel and the channels filled in.
  LazyScan(CloudView cloud, std::shared_ptr<const ChannelCloud> owner, const Extent& extent, Options options,
           const std::optional<Attitude>& attitude = std::nullopt);

  /// A scan that is prepared already, and must outlive this. Only a CloudTarget can take it.
  LazyScan(const Scan& scan, Options options, Hooks hooks = {});

  /// Of points that are at half a voxel already.
  static std::shared_ptr<LazyScan> ofKept(const std::shared_ptr<const ChannelCloud>& points,
                                          const Eigen::Vector3d& sensor, const Extent& extent, Options options,
                                          const std::optional<Attitude>& attitude);

  const Hooks& hooks() const { return hooks_; }
  const CloudView& cloud() const { return cloud_; }
  const Extent& extent() const { return extent_; }
  const Options& options() const { return options_; }
  const std::optional<Attitude>& attitude() const { return attitude_; }
  double voxel() const { return options_.voxel; }

  /// For a cloud that was deskewed.
  void setSweep(SweepColumns sweep) { sweep_ = std::move(sweep); }

  /// At half the voxel, with all channels.
  const ChannelCloud& points() { return *sharedPoints(); }
  const std::shared_ptr<const ChannelCloud>& sharedPoints();
  /// Prepared for the method.
  const std::shared_ptr<const Scan>& prepared();
  /// For a VoxelMap of that voxel.
  const PointPyramid& pyramid(double voxel);

  /// Its nearPoints(), with the channels that are in use.
  const Table& texture();

  /// Lets go of the full cloud: points() stands for it from now on.
  void keep();
  /// The same points() for another voxel, without all that can be made again from them.
  std::shared_ptr<LazyScan> lightCopy(double voxel);
  /// Starts again from another cloud, which must live until keep().
  void replaceCloud(const CloudView& cloud) { *this = LazyScan(cloud, nullptr, extent_, options_, attitude_); }
  /// Takes another voxel.
  void rescale(double voxel);

 private:
  CloudView cloud_;
  std::shared_ptr<const ChannelCloud> owner_, points_;
  Extent extent_;
  Options options_;
  Hooks hooks_;
  std::optional<Attitude> attitude_;
  std::shared_ptr<const Scan> scan_;
  SweepColumns sweep_;
  std::optional<PointPyramid> pyramid_;
  std::optional<Table> texture_;
};

/// A scan that is kept, and where it was taken.
struct Keyframe {
  std::shared_ptr<LazyScan> scan;
  Pose pose;
};

}  // namespace mcreg::detail
