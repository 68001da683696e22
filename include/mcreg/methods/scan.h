#pragma once

#include <mcreg/core/extent.h>
#include <mcreg/core/memo.h>
#include <mcreg/core/result.h>
#include <mcreg/core/shared_layout.h>
#include <mcreg/covariance/surface.h>
#include <mcreg/methods/options.h>
#include <mcreg/methods/rays.h>

#include <any>

namespace mcreg {
namespace detail {
struct Features;
}

/// A cloud prepared for one method. It does not change afterwards, and serves as a source or as a target.
///
/// Its positions are in coordinates of its own, near zero, so that single precision is enough.
struct Scan {
  Extent extent;                                            ///< In the user's coordinates.
  double voxel = 0;                                         ///< The edge of the finest grid.
  std::vector<std::string> channel_names;                   ///< Of the channels in use.
  Eigen::Isometry3d frame = Eigen::Isometry3d::Identity();  ///< Takes the scan's own coordinates into the user's.
  std::vector<Surface> levels;  ///< Finest first, each with twice the voxel of the one before.
  bool planar = false;          ///< The levels are curves in the xy plane, as from a 2-D laser.
  std::any own;                 ///< Anything else that the method needs.
  Status status = Status::Ok;   ///< Why the cloud cannot be used, or Ok.
  std::string problem;          ///< The same in words, which follow "the source" or "the target".

  /// The contents of `own`.
  template <typename Part>
  const Part& part() const {
    return std::any_cast<const Part&>(own);
  }

  /// Marks the cloud as unusable.
  void fail(Status cause, std::string words) {
    status = cause;
    problem = std::move(words);
  }

  /// @cond Not part of the public interface.
  detail::Rays rays;  ///< Empty unless the cloud is what a sensor sees from one place.
  /// Made when a search first needs them. The key is their voxel, and whether their normals face the sensor.
  detail::Memo<std::pair<double, bool>, detail::Features> features;
  /// @endcond
};

namespace detail {

/// A Scan under a name that the PCL classes can declare, without adding `mcreg::Scan` to every program that uses them.
struct KeptScan : Scan {};

/// The edge that puts `count` voxels along the cloud's radius. Rounding to a quarter of an octave keeps the choice the
/// same from one scan to the next.
inline double voxelAcross(const Extent& extent, double count) {
  return std::exp2(std::round(4 * std::log2(std::max(extent.radius / count, 1e-12))) / 4);
}

/// The channels of `source` and `target` that `options` will use. Throws if a setting does not fit them.
std::vector<std::string> chooseChannels(const CloudView& source, const CloudView& target, const Options& options);

/// Prepares `cloud` with all of its channels.
Scan prepareScan(const CloudView& cloud, const Extent& extent, double voxel, const Options& options,
                 const std::optional<Attitude>& attitude = std::nullopt);

}  // namespace detail
}  // namespace mcreg
