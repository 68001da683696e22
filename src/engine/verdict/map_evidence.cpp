#include "engine/verdict/map_evidence.h"

#include <mcreg/optimizer/motion_sum.h>

namespace mcreg::detail {
namespace {

/// From 0 to 1.
float likelihoodOf(const Contact& contact, double voxel) {
  return std::exp(-0.5F * contact.squared_gap / (contact.variance + square(kMapFit * static_cast<float>(voxel))));
}

}  // namespace

double inlierShare(const Table& points, const IncrementalMap& map, const Pose& pose, std::size_t level) {
  const double voxel = map.voxel() * (1U << level);
  double sum = 0;
  for (const Contact& contact : map.contacts(points, pose, level)) sum += likelihoodOf(contact, voxel);
  return sum / static_cast<double>(std::max<std::size_t>(points.size(), 1));
}

Evidence gatherEvidence(const Table& points, const IncrementalMap& map, const Pose& pose) {
  const std::vector<Contact> contacts = map.contacts(points, pose, 0);
  const auto voxel = static_cast<float>(map.voxel());
  const bool planar = map.planar();
  MotionSum all, support, conflict;
  double fits = 0, squared_gaps = 0;
  for (const Contact& contact : contacts) {
    const float fit = likelihoodOf(contact, voxel);
    // Coarse cells count for less: where returns are so sparse, one column of them across a corridor looks like a wall.
    const float weight = planar ? 1 : square(2 * voxel / contact.spacing);
    fits += fit;
    squared_gaps += fit * contact.squared_gap;

    all.add(contact.lever, Eigen::Matrix3f::Identity());
    support.add(contact.lever, weight * fit * contact.across);
    conflict.add(contact.lever, weight * (1 - fit) * contact.across);
  }
  Evidence evidence;
  if (fits < 1) return evidence;
  const auto near = static_cast<double>(contacts.size());
  evidence.near_points = near;
  evidence.near_share = near / static_cast<double>(points.size());

  evidence.overlap = evidence.near_share;

  evidence.surface_agreement = fits / near;
  evidence.gap = std::sqrt(squared_gaps / fits);
  evidence.rmse = evidence.gap;
  evidence.motion = all.mean(near);
  evidence.motion.diagonal().head<3>().array() += square(map.voxel());  // Keeps it invertible for points on a line.
  evidence.radius = std::sqrt(evidence.motion.diagonal().head<3>().sum() / 2);
  evidence.shape = {support.mean(near), conflict.mean(near)};
  return evidence;
}

}  // namespace mcreg::detail
