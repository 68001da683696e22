#pragma once

#include <mcreg/methods/aligner.h>
#include <mcreg/methods/scan_pair.h>

// A caller speaks of input points and of its own coordinates. The methods speak of voxels and of the scans'
// coordinates.
namespace mcreg::detail {

/// The hooks that call `callbacks`, as far as the method takes them. The arguments must outlive the hooks.
Hooks hooksFor(const Callbacks& callbacks, const Scan& source, const Scan& target, const CloudView& target_cloud,
               const Options& options);

/// Gives each voxel of the finest level the covariance of the input point that names it. Marks the scan as failed if
/// one of them is no covariance.
void replaceCovariances(const PointCovariances& covariances, Scan& scan);

}  // namespace mcreg::detail
