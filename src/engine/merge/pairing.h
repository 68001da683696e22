#pragma once

#include "engine/merge/scan_set.h"

// Which pairs are worth a registration. Their number grows with the scans', not with its square.
namespace mcreg::detail {

/// Aligns, from no guess, each scan with those that look most like it, or that lie nearest if the scans are
/// about in place; then with further ones, as long as they belong
/// to another group.
std::vector<Link> linkByAppearance(ScanSet& set);

/// Aligns each linked scan, from `poses`, with those that it overlaps most there and is not yet linked to.
std::vector<Link> linkByOverlap(ScanSet& set, const std::vector<Link>& links, const std::vector<Pose>& poses);

}  // namespace mcreg::detail
