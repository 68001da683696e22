// Proposers that revise the hypotheses in a set, and add none.
#include "engine/proposers/proposers.h"
#include "engine/verdict/covariance.h"

namespace mcreg::detail {

Proposer checkFreeSpace(Condition needed) {
  return [=](HypothesisSet& set) {
    std::vector<Hypothesis>& all = set.all();
    std::vector<Hypothesis> kept;
    std::vector<bool> has_chance(all.size());
    for (std::size_t k = 0; k < all.size(); ++k) has_chance[k] = set.hasAChance(all[k].pose(), all[k].verdict.score);
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (has_chance[k]) kept.push_back(std::move(all[k]));
    }
    all = std::move(kept);
    const auto is_elsewhere = [&](const Hypothesis& h) {
      return set.context().separation(h.pose(), all[0].pose()) > set.context().voxel;
    };
    if (std::none_of(all.begin(), all.end(), is_elsewhere) && !needed(set)) return;
    for (Hypothesis& hypothesis : all) {
      Evidence& evidence = hypothesis.evidence;
      if (evidence.free_space_known || evidence.overlap == 0) continue;
      // That share is of the points of both sides, and the evidence's is of the scan's near points.
      evidence.all.violations = 2 * set.problem().violations(hypothesis.pose()) / evidence.near_share;
      evidence.diffuse.violations = evidence.all.violations;
      evidence.free_space_known = true;
      judge(set.context(), hypothesis);
    }
  };
}

void dropUnearnedChannels(HypothesisSet& set) {
  const ScanPair* pair = set.problem().surfaces();
  if (pair == nullptr || sharedChannels(pair->source.levels[0], pair->target.levels[0]).empty()) return;
  const double least = set.posterior(set.leader()) / kCloudPreference;
  for (Hypothesis& hypothesis : set.all()) {
    if (set.posterior(hypothesis) < least || hypothesis.by_shape_alone ||
        !shapesDecide(hypothesis.evidence, pair->freedom.basis(hypothesis.pose())))
      continue;
    if (hypothesis.evidence.channel_agreement > kLeastChannelAgreement &&
        surpriseOfShapes(*pair, hypothesis) < kChiSquare999)
      continue;
    Hypothesis plain =
        set.evaluate(*set.problem().solveByShape(hypothesis.pose(), Start::FinestLevelOnly), /*by_shape_alone=*/true);
    if (plain.verdict.status == Status::Ok) hypothesis = std::move(plain);
  }
}

}  // namespace mcreg::detail
