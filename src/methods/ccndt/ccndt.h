#pragma once

#include "methods/method.h"

namespace mcreg::detail {

/// Colour-clustered NDT, thesis ch. 4.
const Algorithm& ccndt(Preset preset);

/// Its own part of a Scan.
struct ClusteredScan {
  ColorClusters clusters;
  double voxel = 0;          ///< That they were grown on.
  Eigen::MatrixXf whitener;  ///< W for their colours.
};

}  // namespace mcreg::detail
