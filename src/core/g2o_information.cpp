#include "core/g2o_information.h"

#include <mcreg/core/eigenpairs.h>
#include <mcreg/core/solve.h>

namespace mcreg::detail {

Matrix6d g2oInformation(const Pose& measured, const Matrix6d& uncertainty, bool planar) {
  const Eigen::Matrix3d into_measurement = measured.linear().transpose();
  Matrix6d change = Matrix6d::Zero();
  change.topRightCorner<3, 3>() = into_measurement;
  change.bottomLeftCorner<3, 3>() = into_measurement / (planar ? 1 : 2);
  Matrix6d covariance = congruent(uncertainty, change.transpose());
  Matrix6d kept = Matrix6d::Identity();
  for (int k = 2; planar && k < 5; ++k) {
    covariance.row(k).setZero();
    covariance.col(k).setZero();
    covariance(k, k) = 1;
    kept(k, k) = 0;
  }
  const Matrix6d information = solveSymmetric(covariance, kept);
  return (information + information.transpose()) / 2;
}

}  // namespace mcreg::detail
