#include "engine/merge/partners.h"

#include <mcreg/methods/features.h>
#include <mcreg/search/feature_kernels.h>

namespace mcreg::detail {
namespace {

constexpr std::size_t kVoters = 192, kCandidates = 1024;  // Descriptors of each scan.

Table sampleOf(const Table& descriptors, std::size_t count) {
  return descriptors.select(evenSample(descriptors.size(), count), 0, descriptors.height());
}

/// Each voter ranks the scans by its best match in them, and gives each 1 / rank. What all scans have, such as a floor,
/// spreads its votes evenly.
void vote(const Table& voters, const std::vector<Table>& candidates, std::size_t own, std::vector<double>& votes) {
  std::vector<std::size_t> others;
  Table products(candidates.size(), voters.size());
  std::vector<std::int32_t> unused(padded(voters.size()));
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    if (k == own || candidates[k].size() == 0) continue;
    others.push_back(k);
    kernels::mostSimilar(voters.rows(), voters.size(), candidates[k].rows(), 0, candidates[k].size(), voters.height(),
                         products[k], unused.data());
  }
  for (std::size_t i = 0; i < voters.size(); ++i) {
    std::stable_sort(others.begin(), others.end(), [&](auto a, auto b) { return products[a][i] > products[b][i]; });
    for (std::size_t rank = 0; rank < others.size(); ++rank)
      votes[others[rank]] += products[others[rank]][i] > 0 ? 1 / static_cast<double>(rank + 1) : 0;
  }
}

}  // namespace

std::vector<std::vector<std::size_t>> rankPartners(const std::vector<Scan>& scans) {
  std::vector<std::size_t> usable;
  std::vector<double> voxels;
  bool oriented = true;
  for (std::size_t k = 0; k < scans.size(); ++k) {
    if (scans[k].status != Status::Ok) continue;
    const FeatureScale own = featureScale(scans[k], scans[k]);
    usable.push_back(k);
    voxels.push_back(own.voxel);
    oriented = oriented && own.oriented;
  }
  const FeatureScale scale{median(voxels), oriented};
  std::vector<Table> shapes(scans.size()), paints(scans.size());
  parallelFor(usable.size(), [&](std::size_t i) {
    const auto features = featuresOf(scans[usable[i]], scale);
    shapes[usable[i]] = sampleOf(features->shape, kCandidates);
    paints[usable[i]] = sampleOf(features->paint, kCandidates);
  });

  std::vector<std::vector<double>> votes(scans.size(), std::vector<double>(scans.size()));
  parallelFor(scans.size(), [&](std::size_t k) {
    vote(sampleOf(shapes[k], kVoters), shapes, k, votes[k]);
    vote(sampleOf(paints[k], kVoters), paints, k, votes[k]);
  });
  std::vector<std::vector<std::size_t>> partners(scans.size());
  for (const std::size_t k : usable) {
    std::copy_if(usable.begin(), usable.end(), std::back_inserter(partners[k]), [&](std::size_t j) { return j != k; });
    std::stable_sort(partners[k].begin(), partners[k].end(),
                     [&](auto a, auto b) { return votes[k][a] * votes[a][k] > votes[k][b] * votes[b][k]; });
  }
  return partners;
}

}  // namespace mcreg::detail
