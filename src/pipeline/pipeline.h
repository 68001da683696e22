#pragma once

#include <mcreg/maps/map_grid.h>
#include <mcreg/methods/algorithm.h>
#include "starts/outlines.h"

// The front door for SLAM and the command: prepareScan() makes a scan, alignScans() aligns two, and algorithmOf()
// answers what they need to know about the method.
namespace mcreg::detail {

/// The poses that the options and the scans allow.
Freedom freedomOf(const Scan& source, const Scan& target, const Options& options);

/// Solves, checks the answer, searches further if it is doubtful, and says how far to trust it. Unless the
/// options say otherwise, the answer is sought near the guess.
Result alignScans(const Scan& source, const Scan& target, const Options& options, const Pose& guess,
                  const Hooks& hooks = {});

/// Unit descriptors of the shape and of the paint around a scan's points, as the search of all poses matches them. They
/// do not depend on the scan's pose. The second table is empty if no channel says anything.
std::pair<Table, Table> describePoints(const Scan& scan);

/// The share of two scans that stands where the other's sensor saw straight through, if `pose` takes the source into
/// the target. 0 if neither knows its sensor.
double violationRatio(const Scan& source, const Scan& target, const Pose& pose);

}  // namespace mcreg::detail
