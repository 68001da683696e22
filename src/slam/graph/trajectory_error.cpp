#include <mcreg/core/pose.h>
#include <mcreg/core/require.h>
#include <mcreg/slam/trajectory_error.h>

namespace mcreg::slam {

TrajectoryError trajectoryError(const std::vector<Eigen::Matrix4d>& estimate,
                                const std::vector<Eigen::Matrix4d>& reference) {
  using detail::Pose;
  detail::require(!estimate.empty() && estimate.size() == reference.size(),
                  "the trajectories must have equally many poses, and at least one");
  const std::size_t n = estimate.size();
  std::vector<Eigen::Vector3d> found(n), wanted(n);
  TrajectoryError error;
  for (std::size_t i = 0; i < n; ++i) {
    found[i] = estimate[i].topRightCorner<3, 1>();
    wanted[i] = reference[i].topRightCorner<3, 1>();
    if (i == 0) continue;
    const Pose slip = (Pose(reference[i - 1]).inverse() * Pose(reference[i])).inverse() *
                      Pose(estimate[i - 1]).inverse() * Pose(estimate[i]);
    error.relative_translation += slip.translation().squaredNorm() / static_cast<double>(n - 1);
    error.relative_rotation += detail::rotationVector(slip.linear()).squaredNorm() / static_cast<double>(n - 1);
  }
  const Pose fit = detail::fitPairs(found, wanted);
  for (std::size_t i = 0; i < n; ++i)
    error.absolute += (fit * found[i] - wanted[i]).squaredNorm() / static_cast<double>(n);
  return {std::sqrt(error.absolute), std::sqrt(error.relative_translation), std::sqrt(error.relative_rotation)};
}

}  // namespace mcreg::slam
