#include "starts/scattered.h"

#include "core/scatter.h"
#include "starts/quick_gicp.h"

namespace mcreg::detail {
namespace {

/// A start up to 1.75 radii and 30° from the guess on each free axis: about as far as the clouds can still overlap.
/// The nearer ones come first.
Pose scatteredStart(const ScanPair& pair, const Pose& guess, int index, int budget) {
  const Steps basis = pair.freedom.basis(guess);
  const Vector6d point = scatter(index);
  const double reach = 0.5 + 0.5 * index / budget;
  Vector6d step = Vector6d::Zero();
  for (Eigen::Index k = 0; k < basis.cols(); ++k) {
    const bool turns = !basis.col(k).head<3>().isZero(0);
    step += basis.col(k) * point[k] * reach * (turns ? 30 * kDegree : 1.75 * pair.radius());
  }
  return pair.freedom.apply(guess, step);
}

/// Strikes out the matches of the points that lie farthest along `direction`: two fifths, to be sure of a third.
MatchFilter withoutEnd(const Surface& sample, const Eigen::Vector3f& direction) {
  std::vector<float> places(sample.size());
  for (std::size_t i = 0; i < sample.size(); ++i) places[i] = direction.dot(sample.positions().vector(0, i));
  return [direction, cut = quantile(places, 0.6)](const Surface& source, const Surface& /*target*/,
                                                  const Pose& /*pose*/, Matches& matches) {
    for (std::size_t i = 0; i < source.size(); ++i) {
      if (direction.dot(source.positions().vector(0, i)) > cut) matches.indices[i] = kNoMatch;
    }
  };
}

}  // namespace

std::vector<Candidate> searchWidely(const ScanPair& pair, const Pose& guess, int budget) {
  const std::size_t coarsest = pair.levels() - 1;
  const std::size_t finest = pair.levels() > 3 ? 1 : 0;
  std::vector<Candidate> candidates(budget);
  for (int i = 0; i < budget; ++i) candidates[i].pose = scatteredStart(pair, guess, i, budget);
  std::size_t survivors = 12;
  for (std::size_t level = coarsest + 1; level-- > finest; survivors /= 3) {
    parallelFor(candidates.size(), [&](std::size_t i) {
      candidates[i] = scored(pair, refineOnLevel(pair, candidates[i].pose, level), level);
    });
    keepBest(pair, level, std::max<std::size_t>(survivors, 3), candidates);
  }
  return candidates;
}

std::vector<Candidate> searchWithoutParts(const ScanPair& pair, const Pose& answer) {
  const std::size_t coarsest = std::min<std::size_t>(pair.levels() - 1, 2), finest = pair.levels() > 3 ? 1 : 0;
  std::vector<Candidate> candidates(kParts);
  parallelFor(candidates.size(), [&](std::size_t i) {
    const Eigen::Vector3f direction = (i % 2 == 0 ? 1.0F : -1.0F) * Eigen::Vector3f::Unit(static_cast<int>(i / 2));
    const MatchFilter filter = withoutEnd(pair.source.levels[coarsest], direction);
    Pose pose = answer;
    for (std::size_t level = coarsest + 1; level-- > finest;) pose = refineOnLevel(pair, pose, level, filter);
    candidates[i] = scored(pair, pose, finest);
  });
  keepBest(pair, finest, 3, candidates);
  return candidates;
}

}  // namespace mcreg::detail
