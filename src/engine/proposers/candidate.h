#pragma once

#include "engine/verdict/cloud_evidence.h"
#include "engine/verdict/verdict.h"

namespace mcreg::detail {

/// A pose that may be worth solving from, and its rough score.
struct Candidate {
  Pose pose;
  double score;
  Start how = Start::FinestLevelOnly;
};

inline constexpr std::size_t kQuickSample = 512;

/// Scores a pose between two clouds, from a sample of one level.
inline Candidate scored(const ScanPair& pair, const Pose& pose, std::size_t level,
                        std::size_t sample_size = kQuickSample) {
  return {pose, scoreOf(gatherEvidence(pair, pose, level, sample_size), pair.freedom.basis(pose))};
}

/// Leaves the best `count` candidates that put points at `radius` more than `apart` from each other, the best first.
inline void keepBest(std::size_t count, double apart, double radius, std::vector<Candidate>& candidates) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& a, const auto& b) { return a.score > b.score; });
  std::vector<Candidate> kept;
  for (const Candidate& candidate : candidates) {
    const auto differs = [&](const Candidate& other) {
      return displacement(stepBetween(candidate.pose, other.pose), radius) > apart;
    };
    if (kept.size() < count && std::all_of(kept.begin(), kept.end(), differs)) kept.push_back(candidate);
  }
  candidates = std::move(kept);
}

}  // namespace mcreg::detail
