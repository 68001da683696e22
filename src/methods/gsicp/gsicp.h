#pragma once

#include "methods/method.h"

namespace mcreg::detail {

/// Ground-segmented ICP, thesis ch. 3.
const Algorithm& gsicp(Preset preset);

}  // namespace mcreg::detail
