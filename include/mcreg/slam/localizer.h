#pragma once

#include <mcreg/slam/odometry.h>
#include <mcreg/slam/saved_map.h>

namespace mcreg::slam {

/// Finds a run in a map from before, wherever it starts, and follows it there. The map does not change.
class Localizer {
 public:
  /// Copies `map`: any cloud, such as Slam::map(). Throws std::invalid_argument if it has next to no points, or on a
  /// setting that makes no sense.
  explicit Localizer(const CloudView& map, const OdometryOptions& options = {});
  /// The same in a saved map, whose keyframes also show where a run can be.
  explicit Localizer(const SavedMap& map, const OdometryOptions& options = {});
  ~Localizer();
  Localizer(Localizer&&) noexcept;             ///< Movable.
  Localizer& operator=(Localizer&&) noexcept;  ///< Movable.

  /// Takes the next scan, and returns its pose in the map's frame. It is trusted if the map confirms it; elsewhere
  /// odometry carries it. Until the run is first found or a guess is given, poses are in the first scan's frame.
  Estimate add(const Frame& frame);

  /// Tells where the next scan is, at any time. If the map does not confirm that, the whole map is searched. Throws
  /// std::invalid_argument unless the guess is a rigid motion with a covariance.
  void setPose(const PoseGuess& guess);

  /// As Odometry::addImu().
  void addImu(const ImuSample& sample);
  /// What has been found out about the IMU.
  ImuReport imu() const;
  /// As Odometry::notes().
  std::vector<std::string> notes() const;

  /// The first scan's pose in the map, once the run is found or a guess is given: it takes those early poses there.
  std::optional<Eigen::Matrix4d> start() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace mcreg::slam
