#include "engine/verdict/cloud_evidence.h"

#include <mcreg/channels/color.h>
#include <mcreg/core/eigenpairs.h>
#include <mcreg/core/thresholds.h>
#include <mcreg/optimizer/spectrum.h>

#include "engine/verdict/free_space.h"
#include "engine/verdict/overlap.h"
#include "engine/verdict/verdict.h"

namespace mcreg::detail {
namespace {

/// Takes steps of `pose` to steps of its inverse. Forms are quadratic, so only the axes and the pivot matter.
Matrix6d toInverseSteps(const Pose& pose) {
  return axesChange(pose.linear().transpose()) * pivotShift(-pose.translation());
}

/// A sensor that went far between two scans may have moved during them, as when frames are fused into a fragment.
double sensorMotion(const ScanPair& pair, const Pose& pose) {
  if (pair.source.rays.empty() || pair.target.rays.empty()) return 0;
  const Eigen::Vector3d from = pair.source.rays.sensor().cast<double>(), to = pair.target.rays.sensor().cast<double>();
  return kSensorMotion * (pose * from - to).norm();
}

double amountOf(const Information& texture) { return (texture.support + texture.conflict).diagonal().tail<3>().sum(); }

/// On the finest level, a LiDAR's rings on open ground are lines, which have no normal. In larger voxels they join to a
/// plane. Rings feign a little information there too, so only what a large surface gives is believed.
void addCoarseSupport(const ScanPair& pair, const Pose& pose, Evidence& fine) {
  for (std::size_t level = 1; level < std::min<std::size_t>(pair.levels(), 3); ++level) {
    const Steps weak = spectrum(fine.shape.support + fine.texture.support, fine.motion, pair.freedom.basis(pose))
                           .below(kFirmInformation);
    if (weak.cols() == 0) return;
    const Evidence coarse = compareLevel(pair, pose, level, kEvidenceSample);
    if (coarse.overlap == 0) return;
    const Spectrum held = spectrum(coarse.shape.support - coarse.shape.conflict, fine.motion, weak);
    for (Eigen::Index k = 0; k < weak.cols(); ++k) {
      const Vector6d measure = fine.motion * held.steps.col(k);
      if (held.values[k] > kLargeSurfaceInformation)
        fine.shape.support += kFirmInformation * measure * measure.transpose();
    }
  }
}

}  // namespace

Evidence compareLevel(const ScanPair& pair, const Pose& pose, std::size_t level, std::size_t sample_size) {
  const Surface &source = pair.source.levels[level], &target = pair.target.levels[level];
  // A scan lies on a map, though little of the map lies on the scan: the smaller cloud is the one to look at.
  if (source.size() <= 2 * target.size()) return compareOverlap(source, target, pose, sample_size);
  Evidence evidence = compareOverlap(target, source, pose.inverse(), sample_size);
  const Matrix6d change = toInverseSteps(pose);
  for (Matrix6d* form : {&evidence.motion, &evidence.shape.support, &evidence.shape.conflict, &evidence.texture.support,
                         &evidence.texture.conflict})
    *form = congruent(*form, change);
  evidence.center = pose.linear() * evidence.center - pose.translation();
  return evidence;
}

Evidence gatherEvidence(const ScanPair& pair, const Pose& pose, std::size_t level, std::size_t sample_size) {
  // On coarse levels every point is near some surface, so free space has nothing to say.
  if (level > 1) return compareLevel(pair, pose, level, sample_size);
  const Surface &source = pair.source.levels[level], &target = pair.target.levels[level];
  const double sensor_motion = sensorMotion(pair, pose);
  Evidence evidence;
  Violations forward, backward;
  parallelFor(3, [&](std::size_t job) {
    if (job == 0) evidence = compareLevel(pair, pose, level, sample_size);
    if (job == 1) forward = findViolations(source, pose, target, pair.target.rays, sensor_motion, sample_size);
    if (job == 2)
      backward = findViolations(target, pose.inverse(), source, pair.source.rays, sensor_motion, sample_size);
  });
  if (evidence.overlap == 0) return evidence;
  const auto share = [&](double spared) {
    return (forward.count.total(spared) + backward.count.total(spared)) / evidence.near_points;
  };
  evidence.all.violations = share(0);
  evidence.diffuse.violations = share(evidence.movableShare());
  evidence.free_space_known = !pair.source.rays.empty() || !pair.target.rays.empty();
  evidence.shape.conflict +=
      (forward.conflict + congruent(backward.conflict, toInverseSteps(pose))) / evidence.near_points;
  return evidence;
}

Evidence gatherEvidence(const ScanPair& pair, const Pose& pose) {
  Evidence fine = gatherEvidence(pair, pose, 0, kEvidenceSample);
  // If only a few points hold some direction, a small sample could miss them. But many that disagree are enough.
  const Steps basis = pair.freedom.basis(pose);
  const bool is_sparse = fine.overlap < kLargeShare || !shapesDecide(fine, basis);
  if (fine.overlap > 0 && is_sparse && !(fine.near_share > kLargeShare && isHopeless(fine, basis)))
    fine = gatherEvidence(pair, pose, 0, 4 * kEvidenceSample);
  fine.sensor_specific = findColor(pair.target.channel_names) == pair.target.channel_names.size();
  if (fine.overlap > 0) addCoarseSupport(pair, pose, fine);
  if (!fine.textured || pair.levels() < 3) return fine;
  // A camera and a depth sensor are never quite aligned in space or time, and fine texture then disagrees even at the
  // right pose. So texture is judged where it agrees best: on the finest level or the second coarsest, or, if the
  // shapes decide, on the coarsest, which only asks whether this is the same place.
  const bool decided = shapesDecide(fine, basis);
  for (std::size_t level = pair.levels() - 2; level < pair.levels() - (decided ? 0 : 1); ++level) {
    if (decided && fine.channel_agreement > kLeastChannelAgreement) break;
    const Evidence coarse = compareLevel(pair, pose, level, kEvidenceSample);
    if (!coarse.textured || coarse.channel_agreement <= fine.channel_agreement) continue;
    fine.channel_agreement = coarse.channel_agreement;
    if (decided) continue;
    // Gradients are steeper in larger voxels. Scale them down, so that a pose does not gain by failing on the finest
    // level.
    const double scale = std::min(1.0, amountOf(fine.texture) / amountOf(coarse.texture));
    fine.texture = {scale * coarse.texture.support, scale * coarse.texture.conflict};
  }
  return fine;
}

}  // namespace mcreg::detail
