#pragma once

#include "starts/candidate.h"

namespace mcreg::detail {

/// Tries `budget` starts scattered about `guess` on the coarsest level, and follows the best of them to finer ones.
/// Returns the distinct poses that are left, best first.
std::vector<Candidate> searchWidely(const ScanPair& pair, const Pose& guess, int budget);

inline constexpr int kParts = 6;  ///< Both ends of each axis.

/// Something that has moved can drag `answer` to a compromise that fits neither it nor the rest. These are the poses
/// that the rest gives without each outer third of the source, in turn.
std::vector<Candidate> searchWithoutParts(const ScanPair& pair, const Pose& answer);

}  // namespace mcreg::detail
