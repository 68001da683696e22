#pragma once

#include "starts/candidate.h"

namespace mcreg::detail {

/// Where the shapes alone lead, at the pair's own lengths: from the guess on the finest level, since coarser ones pull
/// a good guess towards more overlap; from the guess on all levels; and from the method's `answer`, which a channel or
/// one large plane may have held short. Returns those that differ from the answer and from each other.
std::vector<Candidate> probeShapes(const ScanPair& pair, const Pose& guess, const Pose& answer);

/// Where the channels lead from the guess without the coarse levels, on which a pattern can slip to its next repeat.
std::vector<Candidate> probeTexture(const ScanPair& pair, const Pose& guess);

}  // namespace mcreg::detail
