#pragma once

#include "methods/method.h"

namespace mcreg::detail {

/// MCGICP (thesis ch. 5), and its special cases.
const Algorithm& mcgicp(Preset preset);
const Algorithm& gicp(Preset preset);
const Algorithm& colorGicp(Preset preset);
const Algorithm& colorIcp(Preset preset);

}  // namespace mcreg::detail
