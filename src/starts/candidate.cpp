#include "starts/candidate.h"

namespace mcreg::detail {

void keepBest(const ScanPair& pair, std::size_t level, std::size_t count, std::vector<Candidate>& candidates) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& a, const auto& b) { return a.score > b.score; });
  std::vector<Candidate> kept;
  for (const Candidate& candidate : candidates) {
    const auto differs = [&](const Candidate& other) {
      return pair.separation(candidate.pose, other.pose) > pair.voxel(level);
    };
    if (kept.size() < count && std::all_of(kept.begin(), kept.end(), differs)) kept.push_back(candidate);
  }
  candidates = std::move(kept);
}

}  // namespace mcreg::detail
