#include "slam/tracking/sweep_fit.h"

#include <mcreg/core/solve.h>

namespace mcreg::detail {
namespace {

constexpr std::size_t kSlices = 8;
constexpr std::size_t kPoints = 800;
constexpr int kIterations = 3;

/// The points of one stretch of the sweep.
struct Slice {
  double time;  ///< From the middle of the sweep.
  Table points;
  std::unique_ptr<Cost> cost{};
};

std::vector<Slice> slicesOf(const Table& points, double middle) {
  const float* times = points[kTimeRow];
  std::vector<std::uint32_t> order;
  for (std::uint32_t i = 0; i < points.size(); ++i) {
    if (std::isfinite(times[i])) order.push_back(i);
  }
  std::stable_sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) { return times[a] < times[b]; });
  std::vector<Slice> slices;
  for (std::size_t k = 0; k < kSlices && order.size() >= kSlices; ++k) {
    const std::vector<std::uint32_t> part(order.data() + k * order.size() / kSlices,
                                          order.data() + (k + 1) * order.size() / kSlices);
    slices.push_back({times[part[part.size() / 2]] - middle, points.select(part, 0, points.height())});
  }
  return slices;
}

}  // namespace

/// Each slice lies at the pose moved by δ + τ u, for its time τ. Gauss-Newton finds both, and u corrects the velocity.
Vector6d fitSweep(LazyScan& scan, const IncrementalMap& map, const Pose& pose, const Sweep& used,
                  const UncertainVelocity& expected, bool far_off) {
  std::vector<Slice> slices = slicesOf(map.corrected(scan.pyramid(map.voxel()).sample(0, kPoints)), used.times.middle);

  const Matrix6d to_map = axesChange(pose.linear());
  const Matrix6d prior_information =
      to_map * expected.variance.cwiseInverse().asDiagonal() * to_map.transpose() / (far_off ? 100 : 1);
  const Vector6d prior_u = to_map * (expected.velocity - used.velocity);
  // The pose is right to well within a voxel. This keeps it there along directions that the scene leaves free.
  const Matrix6d pose_information = isotropic(scan.extent().radius / map.voxel(), 1 / map.voxel());

  Vector6d delta = Vector6d::Zero();
  Vector6d u = Vector6d::Zero();
  for (int iteration = far_off ? -2 * kIterations : 0; iteration < kIterations; ++iteration) {
    const std::size_t level = iteration < -kIterations ? 2 : iteration < 0 ? 1 : 0;
    Matrix6d h_dd = pose_information;
    Matrix6d h_du = Matrix6d::Zero();
    Matrix6d h_uu = prior_information;
    Vector6d g_d = pose_information * delta;
    Vector6d g_u = prior_information * (u - prior_u);
    for (Slice& slice : slices) {
      if (iteration % kIterations == 0) slice.cost = map.cost(slice.points, level);
      const Pose there = stepped(pose, delta + slice.time * u);
      if (slice.cost->update(there) < kLeastMatches) continue;
      const Linearization system = slice.cost->linearize(there);
      h_dd += system.hessian;
      h_du += slice.time * system.hessian;
      h_uu += square(slice.time) * system.hessian;
      g_d += system.gradient;
      g_u += slice.time * system.gradient;
    }
    // By the Schur complement.
    const Matrix6d coupling = solveSymmetric(h_dd, h_du);
    const Vector6d change = -solveSymmetric(h_uu - h_du * coupling, Vector6d(g_u - coupling.transpose() * g_d));
    delta -= solveSymmetric(h_dd, g_d) + coupling * change;
    u += change;
  }
  return u.allFinite() ? used.velocity + to_map.transpose() * u : expected.velocity;
}

}  // namespace mcreg::detail
