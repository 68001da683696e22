#pragma once

#include "verdict/verdict.h"

namespace mcreg::detail {

/// A pose, and how well the surfaces fit there.
struct Candidate {
  Pose pose;
  double score;
};

/// From a sample of one level: enough to tell whether the pose is worth refining.
inline Candidate scored(const ScanPair& pair, const Pose& pose, std::size_t level) {
  return {pose, scoreOf(gatherEvidence(pair, pose, level, 512), pair.freedom.basis(pose))};
}

}  // namespace mcreg::detail
