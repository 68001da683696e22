// Starts around the prior, for any target.
#include <mcreg/core/scatter.h>

#include "engine/proposers/proposers.h"

namespace mcreg::detail {
namespace {

/// A start, and the level on which it joins the search.
struct Seed {
  Pose pose;
  std::size_t level;
};

/// Start `index` of a sequence that fills a box around the prior. `half_widths` has one for each axis of a step.
Seed scatteredSeed(const HypothesisSet& set, int index, const Vector6d& half_widths) {
  const Freedom& freedom = set.context().freedom;
  const Steps basis = freedom.basis(set.prior().pose());
  const Vector6d point = scatter(index);
  Vector6d step = Vector6d::Zero();
  for (Eigen::Index k = 0; k < basis.cols(); ++k) {
    Eigen::Index axis = 0;  // A column turns about one axis, or else shifts along one.
    while (basis(axis, k) == 0) ++axis;
    step += basis.col(k) * point[k] * half_widths[axis];
  }
  return {freedom.apply(set.prior().pose(), step), set.problem().searchLevels().first};
}

/// Refines the seeds from level to level, keeping only the best after each, and adds those that are left to the set.
void searchFrom(const std::vector<Seed>& seeds, HypothesisSet& set) {
  const Problem& problem = set.problem();
  const SearchLevels& levels = problem.searchLevels();
  std::vector<Candidate> candidates;
  for (std::size_t level = levels.coarsest + 1; level-- > levels.last;) {
    for (const Seed& seed : seeds) {
      if (seed.level == level) candidates.push_back({seed.pose, 0});
    }
    parallelFor(candidates.size(), [&](std::size_t i) {
      const Pose pose = problem.refineOnLevel(candidates[i].pose, level);
      candidates[i] = {pose, problem.scoreOnLevel(pose, level) * set.prior().weight(pose)};
    });
    const std::size_t depth = std::min(levels.coarsest - level, levels.survivors.size() - 1);
    keepBest(levels.survivors[depth], problem.voxel(level), set.context().radius, candidates);
  }
  // The set applies the prior itself.
  for (Candidate& candidate : candidates) candidate.score /= std::max(set.prior().weight(candidate.pose), 1e-300);
  set.addCandidates(candidates);
  set.countStarts(static_cast<int>(seeds.size()));
}

}  // namespace

void tryFinestLevel(HypothesisSet& set) {
  if (set.contains(set.prior().pose())) return;
  const Pose pose = set.problem().refineOnLevel(set.prior().pose(), 0);
  if (!set.contains(pose)) set.addCandidates({{pose, set.problem().scoreOnLevel(pose, 0)}});
}

void tryAlternatives(HypothesisSet& set) {
  for (const Pose& pose : set.prior().given().alternatives) {
    if (isLost(set)) set.addStart(pose, Start::CoarseToFine);
  }
}

Proposer scatterOverPrior(int starts, Condition needed) {
  return [=](HypothesisSet& set) {
    if (!needed(set)) return;
    const SearchLevels& levels = set.problem().searchLevels();
    std::vector<Seed> seeds;
    for (std::size_t level = levels.last; level <= levels.coarsest; ++level)
      seeds.push_back({set.prior().pose(), level});
    for (const Pose& pose : set.prior().given().alternatives) {
      seeds.push_back({pose, levels.first});
      seeds.push_back({pose, std::max(levels.first / 2, levels.last)});
    }
    for (int i = 0; i < starts; ++i) seeds.push_back(scatteredSeed(set, i, 3 * set.prior().sigma()));
    searchFrom(seeds, set);
  };
}

Proposer startAt(std::vector<Pose> poses) {
  return [poses = std::move(poses)](HypothesisSet& set) {
    const SearchLevels& levels = set.problem().searchLevels();
    std::vector<Seed> seeds;
    for (const Pose& pose : poses)
      seeds.push_back({set.problem().toLocal(pose), std::clamp<std::size_t>(1, levels.last, levels.coarsest)});
    searchFrom(seeds, set);
  };
}

Proposer scatterWidely(const ScatterBox& box, Condition needed) {
  return [=](HypothesisSet& set) {
    if (box.starts == 0 || !needed(set)) return;
    Vector6d half_widths;
    half_widths << Eigen::Vector3d::Constant(box.angle), Eigen::Vector3d::Constant(box.radii * set.context().radius);
    half_widths = half_widths.cwiseMax(3 * set.prior().sigma());
    std::vector<Seed> seeds(box.starts);
    // The box grows from half its size, so near starts are denser.
    for (int i = 0; i < box.starts; ++i) seeds[i] = scatteredSeed(set, i, (0.5 + 0.5 * i / box.starts) * half_widths);
    searchFrom(seeds, set);
  };
}

}  // namespace mcreg::detail
