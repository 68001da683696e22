#pragma once

#include "cli/cloud_pair.h"
#include "cli/report.h"

namespace mcreg::cli {

/// The verdict, and both clouds before and after `result`, with its weak directions.
Report pairReport(const Arguments& arguments, const CloudPair& pair, const Result& result, Method method);

}  // namespace mcreg::cli
