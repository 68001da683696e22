#include <mcreg/core/pose.h>
#include <mcreg/core/require.h>
#include <mcreg/slam/trajectory_error.h>

#include <Eigen/SVD>

namespace mcreg::slam {

TrajectoryError trajectoryError(const std::vector<Eigen::Matrix4d>& estimate,
                                const std::vector<Eigen::Matrix4d>& reference) {
  using detail::Pose;
  detail::require(!estimate.empty() && estimate.size() == reference.size(),
                  "the trajectories must have equally many poses, and at least one");
  const auto n = static_cast<Eigen::Index>(estimate.size());
  Eigen::Matrix3Xd found(3, n), wanted(3, n);
  TrajectoryError error;
  for (Eigen::Index i = 0; i < n; ++i) {
    found.col(i) = estimate[i].topRightCorner<3, 1>();
    wanted.col(i) = reference[i].topRightCorner<3, 1>();
    if (i == 0) continue;
    const Pose slip = (Pose(reference[i - 1]).inverse() * Pose(reference[i])).inverse() *
                      Pose(estimate[i - 1]).inverse() * Pose(estimate[i]);
    error.relative_translation += slip.translation().squaredNorm() / static_cast<double>(n - 1);
    error.relative_rotation += detail::rotationVector(slip.linear()).squaredNorm() / static_cast<double>(n - 1);
  }
  const Pose fit(Eigen::umeyama(found, wanted, false));
  for (Eigen::Index i = 0; i < n; ++i)
    error.absolute += (fit * Eigen::Vector3d(found.col(i)) - wanted.col(i)).squaredNorm() / static_cast<double>(n);
  return {std::sqrt(error.absolute), std::sqrt(error.relative_translation), std::sqrt(error.relative_rotation)};
}

}  // namespace mcreg::slam
