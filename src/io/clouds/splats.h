#pragma once

#include "io/clouds/formats.h"

// Gaussian splats, in the fields that their first implementation writes to PLY: f_dc_*, f_rest_*, scale_* and rot_*.
namespace mcreg::io::detail {

/// The colour that is the same from all sides. Empty for any other cloud.
std::vector<Channel> splatColor(const Records& records);

/// Whether turnSplats() can turn the harmonics: there are none, or whole degrees up to the fourth for three colours.
bool hasKnownHarmonics(const CloudFile& cloud);

/// Turns each splat's axes and harmonics, and scales its sizes. It does nothing to any other cloud.
void turnSplats(CloudFile& cloud, const Eigen::Matrix3d& rotation, double scale);

}  // namespace mcreg::io::detail
