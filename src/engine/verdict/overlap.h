#pragma once

#include "engine/verdict/cloud_evidence.h"

namespace mcreg::detail {

/// What the surfaces say where they are near each other: all the evidence but free space. Looks at up to `sample_size`
/// points of the source.
Evidence compareOverlap(const Surface& source, const Surface& target, const Pose& pose, std::size_t sample_size);

}  // namespace mcreg::detail
