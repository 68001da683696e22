#pragma once

#include "slam/tracking/inertial/inertial_filter.h"

namespace mcreg::detail {

/// Finds an IMU's mounting, clock and unit of angle with no guess, by comparing it with poses that the scans gave.
class ImuCalibration {
 public:
  /// How far back it looks, in seconds.
  static constexpr double kMemory = 20;

  /// A trusted pose, at a time of the scans' clock.
  void add(double time, const Pose& pose);

  enum class Outcome {
    TooLittleMotion,  ///< The poses do not tell yet.
    Contradiction,    ///< No mounting, offset or unit makes the gyroscope agree with them.
    Found,
  };

  /// Fills in `setup`, whose lengths and unit of acceleration are set. If it `has_pose`, that is kept unless the poses
  /// refute it. It is changed only if the outcome is Found.
  Outcome solve(const ImuStream& stream, bool has_pose, ImuSetup& setup) const;

  /// A pose at a time.
  struct Fix {
    double time;
    Pose pose;
  };

 private:
  std::deque<Fix> fixes_;
};

}  // namespace mcreg::detail
