#pragma once

#include <mcreg/core/extent.h>
#include <mcreg/core/result.h>
#include <mcreg/covariance/surface.h>
#include <mcreg/methods/options.h>

#include <any>

#include "core/memo.h"
#include "methods/rays.h"

namespace mcreg::detail {

struct Features;

/// A cloud prepared for one method. It does not change afterwards, and serves as a source or a target.
struct Scan {
  Extent extent;
  double voxel = 0;
  std::vector<std::string> channel_names;
  Pose frame = Pose::Identity();  ///< Takes the coordinates used here into the user's.
  std::vector<Surface> levels;    ///< Finest first, each with twice the voxel of the one before.
  bool planar = false;            ///< The levels are curves in the xy plane.
  Rays rays;                      ///< Empty unless the cloud is what a sensor sees from one place.
  std::any own;                   ///< What only its method knows about.
  /// Made when a search first needs them: by their voxel, and whether their normals face the sensor.
  Memo<std::pair<double, bool>, Features> features;

  Status status = Status::Ok;  ///< Why the cloud is of no use, if it is not ...
  std::string problem;         ///< ... in words that follow "the source".

  template <typename Part>
  const Part& part() const {
    return std::any_cast<const Part&>(own);
  }
  void fail(Status cause, std::string words) {
    status = cause;
    problem = std::move(words);
  }
};

/// The edge that puts `count` voxels along the cloud's radius. Rounding to a quarter of an octave keeps the choice the
/// same from one scan to the next.
double voxelAcross(const Extent& extent, double count);

/// The channels of `source` and `target` that `options` will use. Throws if a setting does not fit them.
std::vector<std::string> chooseChannels(const CloudView& source, const CloudView& target, const Options& options);

/// Prepares `cloud` with all of its channels.
Scan prepareScan(const CloudView& cloud, const Extent& extent, double voxel, const Options& options,
                 const std::optional<Attitude>& attitude = std::nullopt);

}  // namespace mcreg::detail
