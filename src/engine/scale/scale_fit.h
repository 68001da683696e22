#pragma once

#include <mcreg/methods/scan.h>
#include <mcreg/optimizer/subspace.h>

#include "core/similarity.h"

namespace mcreg::detail {

struct ScaleFitSettings {
  std::size_t sample;  ///< Points of each side.
  int iterations;
  bool keeps_scale = false;
};

struct ScaleFit {
  Similarity similarity;
  double closeness = 0;    ///< About the share of both samples that lies on the other surface.
  double information = 0;  ///< The share of a change of scale that shows, whatever the pose does. 0 in a mere corner.
};

/// Point-to-plane ICP with a seventh unknown, the logarithm of the scale. Each side is matched to the other, and
/// distances count in the geometric mean of both units, so the source gains nothing by shrinking.
ScaleFit fitScale(const Surface& source, const Surface& target, const Similarity& start, const Freedom& freedom,
                  const ScaleFitSettings& settings);

}  // namespace mcreg::detail
