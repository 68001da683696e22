#include "cli/imu_summary.h"

#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

std::string triple(const Eigen::Vector3d& v, int decimals) {
  return fixed(v.x(), decimals) + " " + fixed(v.y(), decimals) + " " + fixed(v.z(), decimals);
}

Json vectorJson(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

/// Roll, pitch and yaw as URDF has them: R = Rz(yaw) Ry(pitch) Rx(roll).
Eigen::Vector3d anglesOf(const Eigen::Matrix4d& m) {
  return {std::atan2(m(2, 1), m(2, 2)), std::atan2(-m(2, 0), std::hypot(m(2, 1), m(2, 2))),
          std::atan2(m(1, 0), m(0, 0))};
}

}  // namespace

TextRows imuFacts(const std::string& name, const slam::ImuReport& report) {
  if (report.scans == 0) return {};
  return {{"IMU", name + " guided " + std::to_string(report.scans) + " scans"},
          {"IMU pose", "x y z " + triple(report.pose.col(3).head<3>(), 3) + ", roll pitch yaw " +
                           triple(anglesOf(report.pose) / detail::kDegree, 1) + " degrees"},
          {"IMU clock", fixed(1000 * std::abs(report.time_offset), 1) + " ms " +
                            (report.time_offset < 0 ? "behind" : "ahead of") + " the scans'"},
          {"Gyroscope", "bias " + triple(report.gyroscope_bias, 4) + " rad/s, noise " +
                            significant(report.gyroscope_noise, 2) + " rad/s/sqrt(Hz)"},
          {"Accelerometer", "bias " + triple(report.accelerometer_bias, 3) + " m/s^2, noise " +
                                significant(report.accelerometer_noise, 2) + " m/s^2/sqrt(Hz)"},
          {"Gravity", "points along " + triple(report.gravity.normalized(), 4) + " in the frame of the poses"}};
}

Json imuJson(const std::string& name, const slam::ImuReport& report) {
  if (report.scans == 0) return nullptr;
  Json pose = Json::array();
  for (int row = 0; row < 4; ++row)
    pose.push_back({report.pose(row, 0), report.pose(row, 1), report.pose(row, 2), report.pose(row, 3)});
  return {{"name", name},
          {"scans", report.scans},
          {"pose", pose},
          {"time_offset", report.time_offset},
          {"gravity", vectorJson(report.gravity)},
          {"gyroscope_bias", vectorJson(report.gyroscope_bias)},
          {"accelerometer_bias", vectorJson(report.accelerometer_bias)},
          {"gyroscope_noise", report.gyroscope_noise},
          {"accelerometer_noise", report.accelerometer_noise}};
}

}  // namespace mcreg::cli
