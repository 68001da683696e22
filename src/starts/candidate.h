#pragma once

#include "verdict/verdict.h"

namespace mcreg::detail {

/// A pose, and how well the surfaces fit there.
struct Candidate {
  Pose pose;
  double score;
  Start distance = Start::FinestLevelOnly;
};

/// From a sample of one level: enough to tell whether the pose is worth refining.
inline Candidate scored(const ScanPair& pair, const Pose& pose, std::size_t level, std::size_t sample_size = 512) {
  return {pose, scoreOf(gatherEvidence(pair, pose, level, sample_size), pair.freedom.basis(pose))};
}

/// Leaves the best `count` that are more than a voxel of `level` apart, best first.
void keepBest(const ScanPair& pair, std::size_t level, std::size_t count, std::vector<Candidate>& candidates);

}  // namespace mcreg::detail
