#pragma once

#include <mcreg/methods/pairing.h>

namespace mcreg::detail {

/// MCGICP (thesis ch. 5), and GICP, Korn's colour GICP and colour ICP as its special cases.
void prepareMcgicp(const CloudView& cloud, const Options& options, Scan& scan);
Solution solveMcgicp(const Pairing& pair, const Pose& start, Start distance);

}  // namespace mcreg::detail
