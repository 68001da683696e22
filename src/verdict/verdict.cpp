#include "verdict/verdict.h"

namespace mcreg::detail {
namespace {

// Each limit is a share or a correlation, between what right and wrong poses give on depth cameras and LiDARs alike.
constexpr double kLeastOverlap = 0.15;
constexpr double kLeastSurfaceAgreement = 0.55;
constexpr double kLeastChannelAgreement = 0.13;
constexpr double kLeastConsistency = 0.06;
constexpr double kDecisiveConsistency = 0.22;

std::string percent(double share) { return std::to_string(std::lround(100 * share)) + "%"; }

/// The share of what could hold a motion that agrees between the clouds, for the motion where that is least. A wrong
/// pose often fits the floor and nothing else.
double consistency(const Information& information, const Matrix6d& motion, const Steps& basis) {
  return basis.cols() > 0
             ? spectrum(information.agreed, information.total + kLeastInformation * motion, basis).values[0]
             : 1;
}

}  // namespace

bool shapesDecide(const Evidence& evidence, const Steps& basis) {
  return evidence.overlap > 0 && consistency(evidence.shape, evidence.motion, basis) > kDecisiveConsistency;
}

Verdict judge(const Evidence& evidence, const Steps& basis, bool converged) {
  if (evidence.overlap == 0) return {Status::LowOverlap, "the clouds do not overlap", basis};
  const Matrix6d agreed = evidence.shape.agreed + evidence.texture.agreed;
  const Matrix6d total = evidence.shape.total + evidence.texture.total;
  const Spectrum eigen = spectrum(agreed, evidence.motion, basis);
  const Steps weak = eigen.steps.leftCols((eigen.values.array() < kLeastInformation).count());

  if (evidence.overlap < kLeastOverlap) {
    return {Status::LowOverlap, "only " + percent(evidence.overlap) + " of the clouds overlap", weak};
  }
  if (evidence.surface_agreement < kLeastSurfaceAgreement) {
    return {Status::SurfacesDisagree,
            "only " + percent(evidence.surface_agreement) + " of the nearby surfaces fit each other", weak};
  }
  if (evidence.textured && evidence.channel_agreement < kLeastChannelAgreement) {
    return {Status::ChannelsDisagree, "the shapes fit, but the patterns of colour or intensity on them do not", weak};
  }
  if (weak.cols() > 0) {
    return {Status::Degenerate,
            "the scene does not constrain " + std::to_string(weak.cols()) + " of the " + std::to_string(basis.cols()) +
                " directions of motion",
            weak};
  }
  // Shapes that agree only in part are enough where the texture agrees as well.
  if (!(evidence.textured && consistency({total, agreed}, evidence.motion, basis) > kLeastConsistency) &&
      !shapesDecide(evidence, basis)) {
    return {Status::SurfacesDisagree, kInconsistentMessage, weak};
  }
  if (!converged) return {Status::IterationLimit, "the pose was still changing at the iteration cap", weak};
  return {Status::Ok, "the clouds fit, and fix every direction of motion", weak};
}

}  // namespace mcreg::detail
