#pragma once

#include <mcreg/core/cloud_view.h>

namespace mcreg {

/// How far the points of a source are from a target's surface, in the target's unit.
struct Deviations {
  /// For each source point. It is positive outside a mesh, and for a cloud on the side of its sensor; without one,
  /// outside an object or above the ground. It is NaN for an invalid point, and where the target has no data.
  std::vector<float> distances;
  std::size_t measured = 0;  ///< The number that are not NaN. The figures below are of those, and NaN if there is none.
  double mean = 0;           ///< With their signs.
  double rms = 0;            ///< Root mean square.
  double min = 0;            ///< With its sign.
  double max = 0;            ///< With its sign.
  double p50 = 0;            ///< The median of their sizes.
  double p95 = 0;            ///< 95% of them are no larger.
  double p99 = 0;            ///< 99% of them are no larger.

  /// The share of the measured points that are at most `tolerance` away.
  double shareWithin(double tolerance) const;
};

namespace detail {
/// The distances with their figures.
Deviations summarized(std::vector<float> distances);
}  // namespace detail

/// Measures each point of `source`, moved by `transform`, against a plane through the nearest points of `target`.
///
/// `transform` may include a factor. `threads` is as in Options. Throws std::invalid_argument if `transform` is not
/// finite, or the target has next to no points.
Deviations measureDeviations(const CloudView& source, const CloudView& target,
                             const Eigen::Matrix4d& transform = Eigen::Matrix4d::Identity(), int threads = 0);

/// The same against a mesh, exactly. Seen from outside, a triangle's corners go anticlockwise; a closed mesh may also
/// be the other way round throughout. Beyond the border of an open mesh there is no data. Also throws if a corner is no
/// vertex, or no triangle has an area.
Deviations measureDeviations(const CloudView& source, const CloudView& vertices,
                             const std::vector<std::array<std::uint32_t, 3>>& triangles,
                             const Eigen::Matrix4d& transform = Eigen::Matrix4d::Identity(), int threads = 0);

}  // namespace mcreg
