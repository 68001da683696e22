#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/segmentation/ground.h>

namespace mcreg::detail {

inline Eigen::Matrix3d levelling(const Attitude& attitude) {
  return (Eigen::AngleAxisd(attitude.pitch, Eigen::Vector3d::UnitY()) *
          Eigen::AngleAxisd(attitude.roll, Eigen::Vector3d::UnitX()))
      .toRotationMatrix();
}

/// The attitude of a sensor that sees `up` as the vertical.
inline Attitude attitudeOf(const Eigen::Vector3d& up) {
  return {std::atan2(up.y(), up.z()), std::atan2(-up.x(), std::hypot(up.y(), up.z()))};
}

/// The ground around the sensor, as a plane in the sensor's frame: normal · p + height = 0.
struct GroundPlane {
  Eigen::Vector3d normal = Eigen::Vector3d::UnitZ();
  double height = 0;
};

/// The plane within 30° of `up` that most low points near the sensor lie on, and few under. `points` are in metres from
/// the sensor. A `height` above 0 is the sensor's known one.
std::optional<GroundPlane> findGroundPlane(const std::vector<Eigen::Vector3d>& points, const Eigen::Vector3d& up,
                                           double height);

}  // namespace mcreg::detail
