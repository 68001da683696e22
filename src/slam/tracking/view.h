#pragma once

#include <memory>

#include "pipeline/pipeline.h"
#include "slam/surfels/surfel_map.h"

namespace mcreg::detail {

/// How far a motion of the sensor moves its view of a scan: a turn counts by the distance of the scan's middle.
inline double viewChange(const Pose& motion, const Extent& extent) {
  return displacement(stepBetween(Pose::Identity(), motion), std::max(extent.center.norm(), extent.radius / 2));
}

/// One deskewed scan in its sensor's frame, in the forms that maps ask for. Each is made on first use.
class View {
 public:
  /// The cloud must live until keep(), unless `owner` holds it. `options` has the voxel and the channels filled in.
  View(CloudView cloud, std::shared_ptr<const ChannelCloud> owner, const Extent& extent, Options options,
       const std::optional<Attitude>& attitude = std::nullopt);

  const CloudView& cloud() const { return cloud_; }
  const Extent& extent() const { return extent_; }
  const Options& options() const { return options_; }
  double voxel() const { return options_.voxel; }

  /// At half the voxel, with all channels.
  const ChannelCloud& points();
  /// Prepared for the method.
  const std::shared_ptr<const Scan>& scan();
  /// For a SurfelMap of that voxel.
  const PointPyramid& pyramid(double voxel);

  /// Lets go of the full cloud: points() stands for it from now on.
  void keep();
  /// The same points() for another voxel, without all that can be made again from them.
  std::shared_ptr<View> lightCopy(double voxel);
  /// Takes another voxel.
  void rescale(double voxel);

 private:
  CloudView cloud_;
  std::shared_ptr<const ChannelCloud> owner_, points_;
  Extent extent_;
  Options options_;
  std::optional<Attitude> attitude_;
  std::shared_ptr<const Scan> scan_;
  std::optional<PointPyramid> pyramid_;
};

/// A view that is kept, and where it was taken.
struct PlacedView {
  std::shared_ptr<View> view;
  Pose pose;
};

}  // namespace mcreg::detail
