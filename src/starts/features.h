#pragma once

#include <mcreg/methods/scan.h>

namespace mcreg::detail {

/// A scan at the scale of its features: a descriptor of the shape around each point, and one of the paint.
struct Features {
  std::shared_ptr<const Surface> surface;
  Table points;  ///< Position and normal, in six rows.
  Table shape;   ///< Unit vectors.
  Table paint;   ///< Likewise, or zero where there is none. Empty if no channel says anything.
};

/// How two scans must be described to be compared.
struct FeatureScale {
  double voxel;
  bool oriented;  ///< Both know their sensor, and normals face it.
};

FeatureScale featureScale(const Scan& source, const Scan& target);

/// Made on the first call, and kept with the scan.
std::shared_ptr<const Features> featuresOf(const Scan& scan, FeatureScale scale);

}  // namespace mcreg::detail
