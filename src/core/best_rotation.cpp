#include "core/best_rotation.h"

#include <mcreg/core/eigenpairs.h>

namespace mcreg::detail {

Eigen::Matrix3d bestRotation(const Eigen::Matrix3d& s, const std::array<bool, 3>& free) {
  Matrix6d n = Matrix6d::Zero();
  n(0, 0) = s.trace();
  n.block<3, 1>(1, 0) << s(1, 2) - s(2, 1), s(2, 0) - s(0, 2), s(0, 1) - s(1, 0);
  n.block<1, 3>(0, 1) = n.block<3, 1>(1, 0).transpose();
  n.block<3, 3>(1, 1) = s + s.transpose() - s.trace() * Eigen::Matrix3d::Identity();
  for (int k = 0; k < 3; ++k) {
    if (!free[k]) {
      n.row(k + 1).setZero();
      n.col(k + 1).setZero();
      n(k + 1, k + 1) = -4 * s.norm() - 1;
    }
  }
  const Vector6d q = eigenpairs(n, 4).vectors.col(3);
  return Eigen::Quaterniond(q[0], q[1], q[2], q[3]).toRotationMatrix();
}

Pose fitPairs(const std::vector<Eigen::Vector3d>& from, const std::vector<Eigen::Vector3d>& to) {
  Eigen::Vector3d from_mean = Eigen::Vector3d::Zero(), to_mean = Eigen::Vector3d::Zero();
  const auto count = static_cast<double>(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) {
    from_mean += from[i] / count;
    to_mean += to[i] / count;
  }
  Eigen::Matrix3d s = Eigen::Matrix3d::Zero();
  for (std::size_t i = 0; i < from.size(); ++i) s += (from[i] - from_mean) * (to[i] - to_mean).transpose();
  Pose pose(bestRotation(s, {true, true, true}));
  pose.translation() = to_mean - pose.linear() * from_mean;
  return pose;
}

}  // namespace mcreg::detail
