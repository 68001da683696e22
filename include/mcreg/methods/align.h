#pragma once

#include <mcreg/methods/aligner.h>

namespace mcreg {

/// Aligns two clouds in any memory layout, without PCL.
///
/// `guess` takes the source into the target's frame; the answer is sought near it, or else near the prior. With
/// neither, the clouds may lie anyhow.
/// Throws std::invalid_argument on a setting that makes no sense. Clouds that cannot be aligned give a result that is
/// not trusted, and says why.
inline Result align(const CloudView& source, const CloudView& target, const Options& options = {},
                    const std::optional<Eigen::Matrix4d>& guess = std::nullopt) {
  return detail::Aligner().align(source, target, options, guess);
}

/// CCNDT's clustering on its own, by `options.clusters`, `channels`, `voxel` and `preset`. A cloud with no channel or
/// too few points has no clusters.
inline ColorClusters clusterByColor(const CloudView& cloud, Options options = {}) {
  options.method = Method::CCNDT;
  options.algorithm.reset();
  return detail::adopted(detail::findClusters(cloud, options));
}

}  // namespace mcreg
