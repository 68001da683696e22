#pragma once

#include <mcreg/methods/merge.h>

#include "cli/report.h"

namespace mcreg::cli {

/// Each placed scan in a colour of its own, and the edges between them.
void drawMerge(const std::vector<CloudView>& scans, const MergeResult& merged, Report& report);

}  // namespace mcreg::cli
