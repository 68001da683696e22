#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/maps/incremental_map.h>
#include <mcreg/methods/pyramid.h>
#include <mcreg/methods/scan_pair.h>

namespace mcreg {

/// Whether a method uses colour, intensity and other channels.
enum class ChannelUse {
  None,      ///< It aligns by shape alone.
  Optional,  ///< It uses those that the clouds share, if any.
  Required,  ///< It cannot work without one.
};

/// What the rest of the library may know about a method.
struct MethodTraits {
  ChannelUse channels = ChannelUse::Optional;  ///< Which channels its scans get.
  bool matches_points = true;                  ///< It has correspondences, so a gate and rejectors apply.
  bool fits_shapes = true;     ///< Its cost uses the surfaces' normals. If not, its poses are checked against GICP's.
  bool fits_channels = false;  ///< Its cost has a residual for the channels. If not, likewise where only they hold.

  /// @cond Not part of the public interface.
  bool prefers_color = false;     ///< Unless channels are named, colour displaces all others.
  bool uses_covariances = false;  ///< Its cost is GICP's, on the covariances of its finest level.
  bool planar = false;            ///< It solves for x, y and yaw, between frames that it has levelled.
  bool merges_maps = true;        ///< Several scans make a better target than the last one alone.
  bool may_end_early = true;      ///< A trial on a sample may stand for its answer.

  /// @endcond
};

namespace detail {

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

}  // namespace detail

/// A method of registration. Derive from it and set Options::algorithm, and the library adds the search for starts, the
/// verdict and the covariance. One object serves many threads at once, so it should hold only its settings.
class Algorithm : public detail::AlgorithmBase {
 public:
  /// What the method needs and does.
  virtual MethodTraits traits() const { return {}; }

  /// The voxel that a cloud gets when the user gives none. By default, about 1.5 cm at a desk and 50 cm in a street.
  virtual double automaticVoxel(const Extent& extent, const Options& /*options*/) const {
    return detail::voxelAcross(extent, 40);
  }

  /// Completes `scan`, whose extent, voxel and channel names are set. The search and the verdict work on `scan.levels`,
  /// which this version fills. So an override calls it first, and then adds `scan.own` or calls `scan.fail()`.
  virtual void prepare(const CloudView& cloud, const Options& options, const std::optional<Attitude>& /*attitude*/,
                       Scan& scan) const {
    detail::prepareSurfaces(cloud, options, {}, scan);
  }

  /// Aligns the pair from `start`. The search may call it several times, from different starts.
  virtual Solution solve(const ScanPair& pair, const Eigen::Isometry3d& start, Start how) const = 0;

  /// @cond Not part of the public interface.
  /// The edge of the finest voxel that the method used on a pair.
  virtual double finestVoxel(const ScanPair& pair) const { return pair.voxel(0); }

  /// The covariance of the parts of `pose` that come from preparing the scans, not from solve().
  virtual Matrix6d preparationCovariance(const ScanPair& /*pair*/, const Eigen::Isometry3d& /*pose*/) const {
    return Matrix6d::Zero();
  }

  /// A target of several scans. Unless overridden, their points are prepared as one cloud.
  virtual Scan mergeMap(const detail::MapParts& parts, const Options& options) const {
    const ChannelCloud points = parts.points();
    return detail::prepareScan(detail::withChannels(points, options.channels.names), parts.last.extent, options.voxel,
                               options);
  }

  /// An empty VoxelMap of the method's cells. Null if it has none; odometry then aligns to the merged keyframes.
  virtual std::unique_ptr<detail::IncrementalMap> makeMap(double /*voxel*/, bool /*planar*/,
                                                          const Options& /*options*/) const {
    return nullptr;
  }

  /// A scan as that map takes it.
  virtual detail::PointPyramid preparePyramid(const CloudView& cloud, const Extent& extent, double voxel,
                                              const Options& options, const std::optional<Attitude>& /*attitude*/,
                                              const detail::SweepColumns& sweep) const {
    return {detail::withExactChannels(cloud, options.channels.names), extent, voxel, sweep};
  }

  /// x, y and z, in rows, of what a global map should hold of a scan, in the scan's own coordinates.
  virtual detail::Table mapPoints(const Scan& scan) const { return scan.levels[0].positions(); }
  /// @endcond
};

namespace detail {

/// The user's own algorithm, or else that of `options.method` in `options.preset`.
const Algorithm& algorithmOf(const Options& options);

/// As the command spells them, in the order of Method.
const std::vector<std::string>& methodNames();

/// Picks the settings of a preset.
template <typename T>
const T& byPreset(Preset preset, const T& usual, const T& paper) {
  return preset == Preset::Paper ? paper : usual;
}

}  // namespace detail
}  // namespace mcreg
