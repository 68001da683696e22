#pragma once

#include <mcreg/maps/map_grid.h>
#include <mcreg/methods/effort.h>

#include "engine/cloud_target.h"
#include "engine/estimate.h"

namespace mcreg::detail {

/// The proposers for a CloudTarget, as the options ask for them. A paper's answer is checked, but stays as published.
Proposers cloudProposers(const Options& options, Effort effort = Effort::Thorough);

/// Whether the options leave the directions that the scene does not constrain at the guess.
inline bool holdsWeakDirections(const Options& options) { return byPreset(options.preset, true, false); }

/// estimate() for two prepared clouds. Unless the options say otherwise, the answer is sought near the guess.
Result alignScans(const Scan& source, const Scan& target, const Options& options, const Pose& guess,
                  Effort effort = Effort::Thorough, const Hooks& hooks = {});

/// Unit descriptors of the shape and of the paint around a scan's points, as the search of all poses matches them. They
/// do not depend on the scan's pose. The second table is empty if no channel says anything.
std::pair<Table, Table> describePoints(const Scan& scan);

/// The share of two scans that stands where the other's sensor saw straight through, if `pose` takes the source into
/// the target. 0 if neither knows its sensor.
double violationRatio(const Scan& source, const Scan& target, const Pose& pose);

}  // namespace mcreg::detail
