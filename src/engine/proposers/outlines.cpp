#include "engine/proposers/outlines.h"

#include <mcreg/optimizer/spectrum.h>

#include <algorithm>
#include <array>

#include "engine/proposers/proposers.h"

namespace mcreg::detail {

std::optional<double> slideBetweenOutlines(const std::function<double(double)>& violations, double voxel) {
  constexpr int kSteps = 8;        // To each side.
  constexpr double kRise = 0.005;  // Five points of a sample.
  const double step = kReach * voxel / 2;
  std::array<double, 2 * kSteps + 1> shares{};
  const auto share = [&](int k) -> double& { return shares[k + kSteps]; };
  for (const int k : {-2, 2}) share(k) = violations(k * step);
  if (std::max(share(-2), share(2)) < kRise) return std::nullopt;
  int best = 0;
  share(0) = violations(0);
  for (int far = 1; far <= kSteps; ++far) {
    for (const int k : {-far, far}) {
      if (far != 2) share(k) = violations(k * step);
      if (share(k) < share(best)) best = k;
    }
  }
  if (share(best) > kRise) return std::nullopt;  // Something else is wrong.

  const double level = share(best) + kRise;
  const auto bound = [&](int side) -> std::optional<double> {
    for (int k = best; k != side * kSteps; k += side) {
      if (share(k + side) > level) return step * (k + side * (level - share(k)) / (share(k + side) - share(k)));
    }
    return std::nullopt;
  };
  const std::optional<double> low = bound(-1), high = bound(1);
  if (!low || !high) return std::nullopt;
  // Free space is silent within reach of a surface, so the bounds lie at least so far from the answer.
  const double middle = (*low + *high) / 2, play = std::max(0.0, (*high - *low) / 2 - kReach * voxel);
  return std::clamp(0.0, middle - play, middle + play);
}

void matchOutlines(HypothesisSet& set) {
  const Context& context = set.context();
  const Hypothesis& leader = set.leader();
  const Steps basis = context.freedom.basis(leader.pose());
  if (leader.evidence.overlap == 0 || basis.cols() == 0 || shapesDecide(leader.evidence, basis)) return;
  // Paint that has held the scans before holds this one too. Free space would cost more than all the rest of it.
  if (context.noise.usual_score > 0 && isConvincing(set, leader) &&
      spectrum(leader.evidence.shape.support + leader.evidence.texture.support, leader.evidence.motion, basis).least() >
          kFirmInformation)
    return;
  const Vector6d slide = spectrum(leader.evidence.shape.support, leader.evidence.motion, basis).steps.col(0);
  const auto slid = [&](double length) { return context.freedom.apply(leader.pose(), length * slide); };
  const std::optional<double> length =
      slideBetweenOutlines([&](double by) { return set.problem().violations(slid(by)); }, context.voxel);
  if (!length || std::abs(*length) < context.voxel) return;
  const Freedom held = context.freedom.holding(leader.evidence.motion * slide);
  set.all().push_back(set.evaluate(set.problem().solve(slid(*length), Start::FinestLevelOnly, held, set.prior())));
}

}  // namespace mcreg::detail
