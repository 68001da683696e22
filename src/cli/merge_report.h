#pragma once

#include <mcreg/methods/merge.h>

#include "cli/report.h"

namespace mcreg::cli {

/// Each placed scan in a colour of its own, and the edges between them.
void drawMerge(const std::vector<CloudView>& scans, const MergeResult& merged, Report& report);

/// As much of one of `count` scans as a page shows.
ChannelCloud mergeSample(const CloudView& scan, std::size_t count);

/// The worst link and cycle, and the scans that hang on a single link.
TextRows networkFacts(const MergeResult& merged, const Words& names);
/// A row for each, after a header.
TextRows linkTable(const MergeResult& merged, const Words& names);
TextRows cycleTable(const MergeResult& merged, const Words& names);

}  // namespace mcreg::cli
