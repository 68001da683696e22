#pragma once

#include <mcreg/methods/aligner.h>

namespace mcreg {

/// A Result whose `transform` also scales: its upper left block is `scale` times a rotation. Lengths are in the
/// target's unit, and `covariance` is that of the pose of the scaled source.
struct ScaledResult : Result {
  double scale = 1;  ///< The target's units in one of the source's.
};

namespace detail {
ScaledResult findScale(const CloudView& source, const CloudView& target, const Options& options,
                       const std::optional<Eigen::Matrix4d>& guess);
}

/// As align(), for a source in other units or of unknown scale, such as one from photogrammetry.
///
/// Any factor is found, as long as one cloud then is at most about three times as wide as the other. `guess` may
/// include a factor; the answer is then sought within a third of it. Also throws if `options` has a prior.
inline ScaledResult alignWithScale(const CloudView& source, const CloudView& target, const Options& options = {},
                                   const std::optional<Eigen::Matrix4d>& guess = std::nullopt) {
  ScaledResult result = detail::findScale(source, target, options, guess);
  detail::adopt(result.rivals);
  return result;
}

}  // namespace mcreg
