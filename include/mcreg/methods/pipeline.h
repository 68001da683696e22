#pragma once

#include <mcreg/methods/pairing.h>

namespace mcreg::detail {

/// Solves, checks the answer, searches further if it is doubtful, and says how far to trust it.
Result alignScans(const Scan& source, const Scan& target, const Options& options, const Pose& guess,
                  const Hooks& hooks = {});

}  // namespace mcreg::detail
