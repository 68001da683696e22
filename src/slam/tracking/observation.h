#pragma once

#include "slam/tracking/inertial/imu_supervisor.h"
#include "slam/tracking/local_map.h"

namespace mcreg::detail {

inline constexpr int kDeskewingRounds = 3;

/// Deskews a frame by a sweep. The pose is where the scan is expected.
using Look = std::function<std::shared_ptr<LazyScan>(const slam::Frame&, const Sweep&, const Pose&)>;

/// A scan that is about to be tracked, and what the scans before it lead one to expect.
struct NextScan {
  const slam::Frame& frame;
  Interval interval;
  Look look;
  std::vector<Pose> alternatives;  ///< As in PosePrior, at the middle of the sweep.
  double usual_score;
  double belief = 1;  ///< As in PosePrior.
};

/// A scan, deskewed and aligned.
struct Observation {
  std::shared_ptr<LazyScan> view;
  Pose middle;  ///< The motion from the stamp to the middle of the sweep, as it was deskewed.
  Estimate found;
  std::optional<Vector6d> velocity{};  ///< As the sweep itself shows it.
  bool refutes_imu = false;            ///< The scan fits only without the IMU, whose filter must start again.

  /// What the scan alone says of the pose at the middle.
  UncertainPose measured() const;
};

/// How far apart two accounts of one sweep put its points or its cameras, if they agree at its middle.
double skewBetween(const Sweep& a, const Sweep& b, const Extent& extent);

/// The iterated update. It deskews by a filter's prediction, minimizes the map's cost together with that prediction,
/// and does so again as long as the result changes the sweep enough to matter. The filter itself is not changed.
Observation observe(const NextScan& scan, LocalMap& map, const MotionFilter& motion);

/// Which of two intervals the scan's own motion shows, at the velocity of `motion`: that of `scan`, or `other`. None if
/// it cannot tell.
std::optional<double> intervalByMotion(const NextScan& scan, const Interval& other, LocalMap& map,
                                       const MotionFilter& motion);

/// observe() by the IMU. If there is any doubt, the motion model gets a try too, and the better fit stands.
Observation observe(const NextScan& scan, LocalMap& map, const MotionFilter& motion, const InertialFilter& inertial,
                    ImuSupervisor& imu);

}  // namespace mcreg::detail
