#pragma once

#include <mcreg/optimizer/cost.h>
#include <mcreg/optimizer/subspace.h>

#include "engine/merge/link.h"

namespace mcreg::detail {

/// A link's cost, linearized at the pose that its two scans now have to each other.
using LinkCost = std::function<Linearization(const Link& link, const Pose& pose)>;

/// One Gauss-Newton step on the sum of the links' costs, for all poses at once. Returns how far it moved the points at
/// `radius` of any scan against a scan that it is linked to.
double stepTogether(const std::vector<Link>& links, const LinkCost& cost, const std::vector<Freedom>& freedoms,
                    double radius, std::vector<Pose>& poses);

}  // namespace mcreg::detail
