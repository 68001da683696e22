#pragma once

#include <mcreg/slam/drivability.h>
#include <mcreg/slam/odometry.h>
#include <mcreg/slam/pose_graph.h>
#include <mcreg/slam/saved_map.h>

namespace mcreg::slam {

/// Settings of SLAM, thesis ch. 6. A value of 0 is the thesis's in Preset::Paper, and else scaled to the scans.
struct SlamOptions {
  OdometryOptions odometry;               ///< The front end.
  double cell = 0;                        ///< The edge of the global map's cells; 0.5 m in the thesis.
  double min_distance = 0;                ///< δ_min: no keyframe is added this near another; 10 m in the thesis.
  double max_distance = 0;                ///< δ_max: one is forced this far from the last; 20 m in the thesis.
  double map_uncertainty = 0.3;           ///< ε_n: the share of a scan's cells that must be new for a keyframe.
  double registration_uncertainty = 0.5;  ///< ε_o: the most that its misfit to the known cells may be.
  int neighbors = 3;        ///< A new keyframe is tried on this many earlier visits; 0 closes no loop by it.
  bool drivability = true;  ///< Find the ground. A LiDAR needs its z roughly up, or an IMU, or a `mount`.
  double grid_cell = 0;     ///< Of the drivability map; 0 for 0.25 m with a LiDAR, and else 0.05 m.
};

/// Odometry, keyframes, loop closures and maps. Memory grows with the keyframes, which grow with the area mapped.
class Slam {
 public:
  /// Throws std::invalid_argument on a setting that makes no sense.
  explicit Slam(const SlamOptions& options = {});
  /// Goes on with a map from before, in its frame. Until the run is found in that map, as by Localizer, no scan is
  /// trusted and the map does not change. Also throws if only one of the two has GSICP as its method.
  Slam(const SavedMap& map, const SlamOptions& options);
  ~Slam();
  Slam(Slam&&) noexcept;             ///< Movable.
  Slam& operator=(Slam&&) noexcept;  ///< Movable.

  /// Takes the next scan, and returns its pose in the map as it now stands.
  Estimate add(const Frame& frame);

  /// As Localizer::setPose(), for a run that is still to be found in a map from before. Later it has no effect.
  void setPose(const PoseGuess& guess);
  /// As Localizer::start(); the identity for a new map.
  std::optional<Eigen::Matrix4d> start() const;

  /// As Odometry::addImu().
  void addImu(const ImuSample& sample);
  /// What has been found out about the IMU.
  ImuReport imu() const;
  /// As Odometry::notes().
  std::vector<std::string> notes() const;

  /// Optimizes the graph. add() does so whenever a closure is at odds with the poses; call it once at the end.
  GraphSummary optimize();

  /// The pose of every scan of this run so far, following its keyframe. In a new map, the first is the identity.
  std::vector<Eigen::Matrix4d> poses() const {
    std::vector<Eigen::Matrix4d> all = collectPoses();
    detail::adopt(all);
    return all;
  }
  /// The keyframes and the edges between them. A vertex's id is the number of its scan, counted over all runs. With
  /// GSICP the graph is planar, and holds the scans' levelled frames.
  const PoseGraph& graph() const;
  /// The keyframes' points in the world's frame, with their channels.
  ChannelCloud map() const;
  /// As Odometry::denseMap(), with the scans at their poses().
  ChannelCloud denseMap() const;
  /// The same in parts.
  void denseMap(const MapVisitor& visit) const;
  /// Where a vehicle can go; for a 2-D laser, its occupancy grid. Throws std::length_error for a grid of more than 2³⁰
  /// cells.
  DrivabilityMap drivability() const;
  /// The map as it now stands, for io::saveMap(). Throws std::logic_error while it has no keyframe.
  SavedMap savedMap() const;

 private:
  std::vector<Eigen::Matrix4d> collectPoses() const;

  class State;
  std::unique_ptr<State> state_;
};

}  // namespace mcreg::slam
