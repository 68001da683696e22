#pragma once

#include <mcreg/core/channel_cloud.h>

#include "methods/scan_pair.h"

namespace mcreg::detail {

enum class ChannelUse {
  None,      ///< It aligns by shape alone.
  Optional,  ///< It uses those that the clouds share, if any.
  Required,  ///< It cannot work without one.
};

/// What the rest of the library may know about a method.
struct MethodTraits {
  ChannelUse channels = ChannelUse::Optional;
  bool prefers_color = false;   ///< Unless channels are named, colour displaces all others.
  bool matches_points = true;   ///< It has correspondences, so a gate and rejectors apply.
  bool fits_shapes = true;      ///< Its cost has the surfaces' normals in it, ...
  bool fits_channels = true;    ///< ... and a residual for the channels.
  bool planar = false;          ///< It solves for x, y and yaw, between frames that it has levelled.
  bool merges_maps = true;      ///< Several scans make a better target than the last one alone.
  bool tracks_surfels = false;  ///< Odometry may keep its planes in a map of surfels, and ask it only where they slip.
};

/// A keyframe of a local map.
struct PlacedScan {
  const Scan* scan;
  Pose pose;  ///< Takes its cloud into the map's.
};

/// What a local map can be made from: the prepared keyframes, or their points in one cloud, each made on request.
struct MapParts {
  const Scan& last;  ///< It has the map's frame.
  std::function<std::vector<PlacedScan>()> scans;
  std::function<ChannelCloud()> points;
};

/// One method in one preset. It holds no state but its settings.
class Algorithm {
 public:
  virtual ~Algorithm() = default;

  virtual MethodTraits traits() const = 0;

  /// The voxel that a cloud of this extent gets when none is given.
  virtual double automaticVoxel(const Extent& extent, const Options& options) const = 0;

  /// Completes `scan`, whose extent, voxel and channel names are set, or marks it as failed.
  virtual void prepare(const CloudView& cloud, const Options& options, const std::optional<Attitude>& attitude,
                       Scan& scan) const = 0;

  virtual Solution solve(const ScanPair& pair, const Pose& start, Start distance) const = 0;

  /// The edge of the finest voxel that the method used on a pair.
  virtual double finestVoxel(const ScanPair& pair) const { return pair.voxel(0); }

  /// The covariance of the parts of `pose` that come from preparing the scans, not from solve().
  virtual Matrix6d preparationCovariance(const ScanPair& /*pair*/, const Pose& /*pose*/) const {
    return Matrix6d::Zero();
  }

  /// A target of several scans. Unless overridden, their points are prepared as one cloud.
  virtual Scan mergeMap(const MapParts& parts, const Options& options) const;

  /// x, y and z, in rows, of what a global map should hold of a scan, in the scan's own coordinates.
  virtual Table mapPoints(const Scan& scan) const { return scan.levels[0].positions(); }
};

/// The algorithm of `options.method` in `options.preset`.
const Algorithm& algorithmOf(const Options& options);

/// As the command spells them, in the order of Method.
const std::vector<std::string>& methodNames();

/// Picks the settings of a preset.
template <typename T>
const T& byPreset(Preset preset, const T& usual, const T& paper) {
  return preset == Preset::Paper ? paper : usual;
}

}  // namespace mcreg::detail
