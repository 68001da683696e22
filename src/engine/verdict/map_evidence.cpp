#include "engine/verdict/map_evidence.h"

#include <mcreg/optimizer/motion_sum.h>
#include <mcreg/optimizer/spectrum.h>

namespace mcreg::detail {
namespace {

/// From 0 to 1.
float likelihoodOf(const Contact& contact, double voxel) {
  return std::exp(-0.5F * contact.squaredGap() / (contact.variance + square(kMapFit * static_cast<float>(voxel))));
}

/// `information` without its negative eigenvalues, and as a share of how far the points that gave it move, which is
/// `own_motion`. A turn moves the far parts of a scan most, and those have no texture to show.
Matrix6d asShareOfMotion(const Matrix6d& information, const Matrix6d& own_motion, const Matrix6d& motion,
                         const Steps& basis) {
  const Spectrum eigen = spectrum(information, motion, basis);
  Matrix6d share = Matrix6d::Zero();
  for (Eigen::Index k = 0; k < eigen.steps.cols(); ++k) {
    const Vector6d step = eigen.steps.col(k);
    const Vector6d measure = motion * step;
    share += std::max(0.0, eigen.values[k]) / (step.dot(own_motion * step) + 1e-9) * measure * measure.transpose();
  }
  return share;
}

/// A cell's gradient holds the motion along it, by the share of the channel's variation in the cell that it explains.
/// Noise makes gradients too. Twice what it is expected to make is taken off, so that it holds nothing.
void addTexture(const Table& points, const std::vector<Contact>& contacts, const std::vector<ChannelQuality>& channels,
                const Steps& basis, Evidence& evidence) {
  constexpr std::size_t kLeastValues = 24;

  MotionSum support;
  MotionSum conflict;
  double best_values = 0;
  double best_variation = 0;
  std::size_t used = 0;
  for (std::size_t c = 0; c < channels.size(); ++c) {
    const float* values = points[kChannelRow + c];
    Correlation whole;
    Correlation within_cells;
    std::vector<float> residuals;
    for (const Contact& contact : contacts) {
      const float expected = contact.expected(c);
      const float value = values[contact.point];
      if (std::isnan(value + expected)) continue;
      whole.add(value, expected);
      within_cells.add(value - contact.patches[c].value, expected - contact.patches[c].value);
      residuals.push_back(value - expected);
    }
    if (residuals.size() < kLeastValues) continue;
    best_values = std::max(best_values, whole.coefficient());
    best_variation = std::max(best_variation, within_cells.coefficient());
    // Unless the scan's values follow the cells' gradients, the channel is no picture of the surface.
    if (within_cells.coefficient() < kLeastChannelAgreement + 2 / std::sqrt(within_cells.weight)) continue;
    ++used;
    const float exposure = median(residuals);
    for (const Contact& contact : contacts) {
      const ChannelPatch& patch = contact.patches[c];
      const float residual = values[contact.point] - contact.expected(c) - exposure;
      if (std::isnan(residual)) continue;
      const float variance = patch.variance + channels[c].noise;
      const float fit = std::exp(-0.5F * square(residual) / (2 * variance));
      const Eigen::Matrix3f along = Eigen::Matrix3f::Identity() - contact.across;
      const Eigen::Vector3f gradient = along * patch.gradient;
      const float spread = square(contact.spacing) / 6;  // The variance of the offsets in a cell.
      const float explained = spread * gradient.squaredNorm();
      // A pattern that moves with the sensor may have left a faint trace.
      const float real = std::max(0.0F, 1 - square(2 * kRadiometricError) / (explained + 1e-30F));
      const Eigen::Matrix3f held =
          (real * gradient * gradient.transpose() - 2 * patch.gradient_noise * along) * spread / (explained + variance);
      support.add(contact.lever, fit * held);
      conflict.add(contact.lever, (1 - fit) * held);
    }
  }
  evidence.channel_agreement = std::max(evidence.channel_agreement, best_variation);
  evidence.channel_misfit = std::min(evidence.channel_misfit, std::sqrt(std::max(0.0, 1 - square(best_values))));
  if (used == 0) return;
  evidence.textured = true;
  // A few contacts cannot speak for the whole scan.
  const auto count = static_cast<double>(used * std::max(contacts.size(), points.size() / 4));
  MotionSum all;
  for (const Contact& contact : contacts) all.add(contact.lever, Eigen::Matrix3f::Identity());
  const Matrix6d own_motion = all.mean(static_cast<double>(contacts.size()));
  evidence.texture.support += asShareOfMotion(support.mean(count), own_motion, evidence.motion, basis);
  evidence.texture.conflict += asShareOfMotion(conflict.mean(count), own_motion, evidence.motion, basis);
}

/// Coarse cells count for less: where returns are so sparse, one column of them across a corridor looks like a wall.
float weightOf(const Contact& contact, const IncrementalMap& map) {
  return map.planar() ? 1 : square(2 * static_cast<float>(map.voxel()) / contact.spacing);
}

/// Noise in the cells' planes gives a little support to every motion, so a little proves nothing. But it cannot turn a
/// plane to face a motion. Along the motions that are held faintly, the planes that do face them count for more.
void addFacingSupport(const std::vector<Contact>& contacts, const IncrementalMap& map, const Steps& basis,
                      Evidence& evidence) {
  const Steps faint = spectrum(evidence.shape.support, evidence.motion, basis).below(kFirmInformation);
  for (Eigen::Index k = 0; k < faint.cols(); ++k) {
    const Eigen::Matrix<float, 6, 1> step = faint.col(k).cast<float>();
    double sum = 0;
    double squares = 0;
    for (const Contact& contact : contacts) {
      const Eigen::Vector3f shift = step.head<3>().cross(contact.lever) + step.tail<3>();
      const float across = shift.dot(contact.across * shift);
      if (2 * across < shift.squaredNorm()) continue;
      const double support = weightOf(contact, map) * likelihoodOf(contact, map.voxel()) * across;
      sum += support;
      squares += square(support);
    }
    if (square(sum) < kLeastFacingPoints * squares) continue;  // Their effective number is sum² / squares.
    const Vector6d measure = evidence.motion * faint.col(k);
    const double held = faint.col(k).dot(evidence.shape.support * faint.col(k));
    const double more = std::min(kFacingWeight * sum / static_cast<double>(contacts.size()), kFirmInformation - held);
    evidence.shape.support += more * measure * measure.transpose();
  }
}

}  // namespace

double inlierShare(const Table& points, const IncrementalMap& map, const Pose& pose, std::size_t level) {
  const double voxel = map.voxel() * (1U << level);
  double sum = 0;
  for (const Contact& contact : map.contacts(points, pose, level)) sum += likelihoodOf(contact, voxel);
  return sum / static_cast<double>(std::max<std::size_t>(points.size(), 1));
}

Evidence gatherEvidence(const Table& points, const Table& near_points, const IncrementalMap& map, const Pose& pose,
                        const Steps& basis) {
  const std::vector<Contact> contacts = map.contacts(points, pose, 0);
  const auto voxel = static_cast<float>(map.voxel());
  MotionSum all, support, conflict;
  double fits = 0, squared_gaps = 0;
  for (const Contact& contact : contacts) {
    const float fit = likelihoodOf(contact, voxel);
    const float weight = weightOf(contact, map);
    fits += fit;
    squared_gaps += fit * contact.squaredGap();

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
  addFacingSupport(contacts, map, basis, evidence);
  const std::vector<ChannelQuality> channels = map.channelQualities();
  if (channels.empty() || shapesDecide(evidence, basis)) return evidence;
  evidence.channel_misfit = 1;
  addTexture(points, contacts, channels, basis, evidence);
  addTexture(near_points, map.contacts(near_points, pose, kTextureLevel), channels, basis, evidence);
  return evidence;
}

}  // namespace mcreg::detail
