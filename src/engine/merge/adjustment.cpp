#include "engine/merge/adjustment.h"

#include <Eigen/SparseCholesky>

namespace mcreg::detail {

double stepTogether(const std::vector<Link>& links, const LinkCost& cost, const std::vector<Freedom>& freedoms,
                    double radius, std::vector<Pose>& poses) {
  const auto between = [&](const Link& link) -> Pose { return poses[link.target].inverse() * poses[link.source]; };
  std::vector<Linearization> systems(links.size());
  std::vector<Pose> before(links.size());
  parallelFor(links.size(), [&](std::size_t k) { systems[k] = cost(links[k], before[k] = between(links[k])); });

  // Each scan has six unknowns: the weights of its basis, which is filled up with zeros.
  std::vector<Matrix6d> bases(poses.size(), Matrix6d::Zero());
  for (std::size_t scan = 0; scan < poses.size(); ++scan) {
    const Steps basis = freedoms[scan].basis(poses[scan]);
    bases[scan].leftCols(basis.cols()) = basis;
  }
  const auto size = static_cast<int>(6 * poses.size());
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(size);
  for (std::size_t k = 0; k < links.size(); ++k) {
    const std::size_t s = links[k].source, t = links[k].target;
    // The link's step is the source's less the target's, about the source's origin and in the target's axes.
    const Matrix6d axes = axesChange(poses[t].linear().transpose());
    const Matrix6d lever = axes * pivotShift(poses[s].translation() - poses[t].translation());
    const Matrix6d jacobians[2] = {axes * bases[s], -(lever * bases[t])};
    const int first[2] = {static_cast<int>(6 * s), static_cast<int>(6 * t)};
    for (int a = 0; a < 2; ++a) {
      const Matrix6d transposed = jacobians[a].transpose(), weighted = transposed * systems[k].hessian;
      gradient.segment<6>(first[a]) += transposed * systems[k].gradient;
      for (int b = 0; b < 2; ++b) {
        const Matrix6d block = weighted * jacobians[b];
        for (int i = 0; i < 36; ++i) entries.emplace_back(first[a] + i % 6, first[b] + i / 6, block(i));
      }
    }
  }
  Eigen::SparseMatrix<double> hessian(size, size);
  hessian.setFromTriplets(entries.begin(), entries.end());
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver;
  solver.setShift(1e-30, 1 + 1e-9);  // Unknowns that no link knows about stay 0.
  const Eigen::VectorXd weights = solver.compute(hessian).solve(gradient);
  if (solver.info() != Eigen::Success || !weights.allFinite()) return 0;

  for (std::size_t scan = 0; scan < poses.size(); ++scan)
    poses[scan] = freedoms[scan].apply(poses[scan], -(bases[scan] * weights.segment<6>(static_cast<int>(6 * scan))));
  double largest = 0;
  for (std::size_t k = 0; k < links.size(); ++k)
    largest = std::max(largest, displacement(stepBetween(before[k], between(links[k])), radius));
  return largest;
}

}  // namespace mcreg::detail
