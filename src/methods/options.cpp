#include <mcreg/core/require.h>
#include <mcreg/core/solve.h>
#include <mcreg/methods/options.h>
#include <mcreg/search/kernels.h>

#include <mcreg/methods/algorithm.h>

namespace mcreg::detail {
namespace {

bool isPositiveDefinite(Eigen::MatrixXd m) {
  return m.rows() == m.cols() && m.allFinite() && m.isApprox(m.transpose(), 1e-6) &&
         factorInPlace(m.data(), static_cast<int>(m.rows()));
}

void validate(const ChannelOptions& channels) {
  require(channels.covariance.size() == 0 || isPositiveDefinite(channels.covariance),
          "the channel covariance must be symmetric and positive definite");
  for (const double weight : channels.weights) requireNonNegative(weight, "a channel weight");
  requireNonNegative(channels.eigenvalue_weight, "the eigenvalue weight");
}

void validate(const ClusterOptions& clusters) {
  requireNonNegative(clusters.threshold, "the colour threshold");
  requireBetween(clusters.neighbors, 1, kMaxNeighbors - 1, "the number of neighbours in clustering");
  requireBetween(clusters.min_size, 1, std::numeric_limits<int>::max(), "the least size of a cluster");
  requireBetween(clusters.max_clusters, 1, 5000, "the largest number of clusters");
}

}  // namespace

void validate(const Options& options) {
  require(static_cast<std::size_t>(options.method) < methodNames().size(), "there is no such method");
  require(options.voxel == 0 || (options.voxel >= 1e-12 && options.voxel <= 1e12),
          "the voxel size must be from 1e-12 to 1e12, or 0 to take it from the data");
  requireNonNegative(options.max_distance, "the maximum distance");
  requireNonNegative(options.min_range, "the minimum range");
  requireBetween(options.max_iterations, 1, std::numeric_limits<int>::max(), "the maximum number of iterations");
  requireNonNegative(options.translation_epsilon, "the translation epsilon");
  requireNonNegative(options.rotation_epsilon, "the rotation epsilon");
  requireNonNegative(options.cost_epsilon, "the cost epsilon");
  requireBetween(options.threads, 0, 1024, "the number of threads");
  if (options.neighbors != 0) requireBetween(options.neighbors, 3, kMaxNeighbors, "the number of neighbours");
  requireBetween(static_cast<int>(options.reach), 0, static_cast<int>(Reach::Anywhere), "the reach");
  requireBetween(options.search_budget, 0, 10000, "the search budget");
  if (options.prior) {
    require(isRigid(options.prior->pose), "the prior pose must be a rigid motion");
    require(isPositiveDefinite(options.prior->covariance),
            "the prior covariance must be symmetric and positive definite");
  }
  validate(options.channels);
  validate(options.clusters);
  validate(options.ground);
  requireBetween(options.cells.empty_neighbors, 0, 8, "the number of empty neighbours");
  for (const auto& attitude : {options.source_attitude, options.target_attitude}) {
    if (attitude) validate(*attitude);
  }
}

}  // namespace mcreg::detail
