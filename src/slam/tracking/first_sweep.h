#pragma once

#include "slam/tracking/observation.h"

namespace mcreg::detail {

/// The first scan as it came, until the second tells how it moved. The sensor may have been at full speed, and two
/// sweeps that are skewed alike still give the motion between them.
class FirstSweep {
 public:
  /// The copy is in single precision, so it is measured from `origin`.
  FirstSweep(const slam::Frame& frame, const Interval& interval, Sweep used, const Eigen::Vector3d& origin,
             const MapKind& kind);

  /// Gives the filter its velocity at the first scan, and makes `map` again from that scan, deskewed.
  void deskew(const NextScan& second, MotionFilter& motion, LocalMap& map);
  /// The same again by the IMU, unless it turns otherwise than the scans did.
  void deskew(const NextScan& second, InertialFilter& inertial, MotionFilter& motion, LocalMap& map);

  /// The first scan as it is now known to have moved.
  std::shared_ptr<LazyScan> look(const NextScan& second) const { return second.look(frame(), used_, Pose::Identity()); }

 private:
  slam::Frame frame() const;
  template <typename FilterType>
  void settle(const NextScan& second, FilterType& filter, LocalMap& map);

  ChannelCloud cloud_;
  Eigen::Vector3d sensor_;
  std::vector<float> times_;
  std::vector<io::Picture> pictures_;
  Interval interval_;
  Sweep used_;  ///< By which the scan in the map is deskewed.
  MapKind kind_;
  bool second_fits_ = false;
};

}  // namespace mcreg::detail
