#pragma once

#include "methods/scan_pair.h"

namespace mcreg::detail {

/// A pose, and how well the surfaces fit there.
struct Candidate {
  Pose pose;
  double score;
};

/// Tries `budget` starts scattered about `guess` on the coarsest level, and follows the best of them to finer ones.
/// Returns the distinct poses that are left, best first.
std::vector<Candidate> searchWidely(const ScanPair& pair, const Pose& guess, int budget);

inline constexpr int kParts = 6;  ///< Both ends of each axis.

/// Something that has moved can drag `answer` to a compromise that fits neither it nor the rest. These are the poses
/// that the rest gives without each outer third of the source, in turn.
std::vector<Candidate> searchWithoutParts(const ScanPair& pair, const Pose& answer);

/// Whether two poses differ by more than the matching could make up.
bool areDistinct(const ScanPair& pair, const Pose& a, const Pose& b, std::size_t level);

}  // namespace mcreg::detail
