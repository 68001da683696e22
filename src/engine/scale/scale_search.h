#pragma once

#include <mcreg/methods/effort.h>
#include <mcreg/methods/scale.h>

#include "core/similarity.h"

namespace mcreg::detail {

inline double shareThatFits(const Result& result) { return result.overlap * result.surface_agreement; }

/// Tries up to `steps` sizes on each side of the likeliest, until one fits beyond doubt. The result's transform is that
/// of the scaled source.
ScaledResult searchSizes(const CloudView& source, const CloudView& target, const Options& options,
                         const std::optional<Similarity>& guess, double likeliest, int steps, Effort effort);

}  // namespace mcreg::detail
