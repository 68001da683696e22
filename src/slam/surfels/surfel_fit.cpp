#include "slam/surfels/surfel_fit.h"

#include <optional>

#include <mcreg/optimizer/motion_sum.h>
#include <mcreg/optimizer/spectrum.h>
#include "slam/thresholds.h"

namespace mcreg::detail {
namespace {

constexpr float kExactFit = 0.25F;  // Voxels: the σ of a point's gap, beside the surfel's own thickness.

/// A point against the surfel that it falls into.
struct Contact {
  Eigen::Matrix3f across;  ///< n nᵀ, or its like for a pole or a bush; of trace 1.
  float squared_gap;
  float trust;  ///< In its shape.
  float fit;    ///< From 0 to 1.
};

std::optional<Contact> contactAt(const Eigen::Vector3f& position, const SurfelMap& map, std::size_t level) {
  const Surfel* surfel = map.find(position, level);
  if (surfel == nullptr) return std::nullopt;
  const Eigen::Matrix3f information = surfel->matrix();
  const Eigen::Vector3f d = position - surfel->mean;
  const float variance = 1 / information.trace(), squared_gap = variance * d.dot(information * d);
  const float tolerance = variance + square(kExactFit * static_cast<float>(map.voxel() * (1U << level)));
  // Where returns are so sparse that only coarse surfels form, a single column of them across a corridor looks like a
  // wall.
  const float trust = map.planar() ? 1 : square(static_cast<float>(2 * map.voxel()) / surfel->spacing);
  return Contact{variance * information, squared_gap, trust, std::exp(-0.5F * squared_gap / tolerance)};
}

}  // namespace

double inlierRatio(const Table& points, const SurfelMap& map, const Pose& pose, std::size_t level) {
  const Eigen::Isometry3f motion = pose.cast<float>();
  double sum = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (const auto contact = contactAt(motion * points.vector(0, i), map, level)) sum += contact->fit;
  }
  return sum / static_cast<double>(std::max<std::size_t>(points.size(), 1));
}

SurfelFit measureFit(const Table& points, const SurfelMap& map, const Pose& pose, const Freedom& freedom) {
  const Eigen::Isometry3f motion = pose.cast<float>();
  MotionSum all, support, conflict;
  double near = 0, squared_gaps = 0;
  SurfelFit fit{pose};
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f lever = motion.linear() * points.vector(0, i);
    const auto contact = contactAt(lever + motion.translation(), map, 0);
    if (!contact) continue;
    near += 1;
    fit.count += contact->fit;
    squared_gaps += contact->fit * contact->squared_gap;
    all.add(lever, Eigen::Matrix3f::Identity());
    support.add(lever, contact->trust * contact->fit * contact->across);
    conflict.add(lever, contact->trust * (1 - contact->fit) * contact->across);
  }
  if (fit.count < 1) return fit;
  fit.overlap = near / static_cast<double>(points.size());
  fit.inliers = fit.count / static_cast<double>(points.size());
  fit.gap = std::sqrt(squared_gaps / fit.count);
  fit.motion = all.mean(near);
  fit.support = support.mean(near);
  fit.motion.diagonal().head<3>().array() += square(map.voxel());
  fit.consistency =
      spectrum(fit.support, fit.support + conflict.mean(near) + kFaintDirection * fit.motion, freedom.basis(pose))
          .least();
  return fit;
}

}  // namespace mcreg::detail
