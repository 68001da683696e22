// The search of all poses, by matched features.
#include <mcreg/covariance/balanced_sample.h>
#include <mcreg/methods/quick_gicp.h>
#include <mcreg/optimizer/gauss_newton.h>

#include "engine/proposers/consensus.h"
#include "engine/proposers/proposers.h"

namespace mcreg::detail {
namespace {

constexpr std::size_t kFineSample = 1024;  // Points that settle a survivor.
constexpr int kSettlingIterations = 6;

/// How hard a search by features tries.
struct Quota {
  std::size_t matches;    ///< Of each kind of descriptor.
  std::size_t poses;      ///< The most that are drawn from them.
  std::size_t sample;     ///< Points that settle each of those.
  std::size_t survivors;  ///< The most that are followed to the finest level.
};

constexpr Quota kQuotas[] = {{700, 10, 384, 3}, {2000, 40, 384, 6}, {6000, 150, 768, 12}};

/// Poses at any rotation and shift, from points whose surroundings look alike. Shape and paint are matched apart, so
/// that a channel which misleads costs only time.
class FeatureSearch {
 public:
  FeatureSearch(const ScanPair& pair, const Quota& quota);

  /// Distinct poses that the pair's freedom allows from `start`, best first.
  std::vector<Candidate> candidates(const Pose& start) const;

  /// The share of the matches that `pose` satisfies, by shape or by paint.
  double inlierRatio(const Pose& pose) const;

 private:
  std::vector<Candidate> byShape(const Pose& start) const;
  std::vector<Candidate> byPaint(const Pose& start) const;

  const ScanPair& pair_;
  Quota quota_;
  FeatureScale scale_;
  std::shared_ptr<const Features> source_, target_;
  FeatureMatches shape_, paint_;
  std::size_t level_ = 0;  ///< The pair's coarsest that is not coarser than the features.
};

FeatureSearch::FeatureSearch(const ScanPair& pair, const Quota& quota)
    : pair_(pair), quota_(quota), scale_(featureScale(pair.source, pair.target)) {
  inParallel([&] { source_ = featuresOf(pair.source, scale_); }, [&] { target_ = featuresOf(pair.target, scale_); });
  shape_ = {*source_, *target_, Cue::Shape, quota.matches, scale_};
  paint_ = {*source_, *target_, Cue::Paint, quota.matches, scale_};
  while (level_ + 1 < pair.levels() && pair.voxel(level_ + 1) < 1.5 * scale_.voxel) ++level_;
}

std::vector<Candidate> FeatureSearch::byShape(const Pose& start) const {
  const std::vector<Pose> poses = shape_.findPoses(pair_.freedom, start, quota_.poses);
  // Where the source is a map, most of a sample lies beyond the target.
  const std::size_t excess = std::max<std::size_t>(1, source_->surface->size() / target_->surface->size());
  const Surface rough = balancedSample(*source_->surface, quota_.sample * excess);
  std::vector<Candidate> found(poses.size());
  parallelFor(poses.size(), [&](std::size_t k) {
    GicpCost cost(rough, *target_->surface, {2 * scale_.voxel, kShapeAlone, {}});
    const Pose pose =
        minimize(cost, poses[k], pair_.freedom, pair_.stopAt(0.1 * scale_.voxel, kSettlingIterations, 2)).pose;
    found[k] = scored(pair_, pose, std::min<std::size_t>(level_, 1));
  });
  keepBest(quota_.survivors, pair_.voxel(level_), pair_.radius(), found);
  for (std::size_t level = std::max<std::size_t>(level_, 1); level-- > 0;) {
    const Surface sample = balancedSample(pair_.source.levels[level], kFineSample * excess);
    parallelFor(found.size(), [&](std::size_t k) {
      found[k].pose = refineOnLevel(pair_, sample, found[k].pose, level, {2 * pair_.voxel(level), kShapeAlone, {}},
                                    kSettlingIterations);
    });
  }
  parallelFor(found.size(), [&](std::size_t k) {
    found[k] = scored(pair_, found[k].pose, 0, kEvidenceSample);
    found[k].how = Start::NarrowGate;
  });
  return found;
}

std::vector<Candidate> FeatureSearch::byPaint(const Pose& start) const {
  std::vector<Candidate> found;
  for (const Pose& pose : paint_.findPoses(pair_.freedom, start, quota_.survivors)) found.push_back({pose, 0});
  const std::size_t finest = std::min<std::size_t>(level_, 1);
  parallelFor(found.size(), [&](std::size_t k) {
    Pose pose = found[k].pose;
    for (std::size_t level = level_ + 1; level-- > finest;) pose = refineOnLevel(pair_, pose, level);
    found[k] = scored(pair_, pose, finest);
  });
  return found;
}

std::vector<Candidate> FeatureSearch::candidates(const Pose& start) const {
  std::vector<Candidate> found, painted;
  inParallel([&] { found = byShape(start); }, [&] { painted = byPaint(start); });
  found.insert(found.end(), painted.begin(), painted.end());
  keepBest(quota_.survivors, pair_.voxel(0), pair_.radius(), found);
  return found;
}

double FeatureSearch::inlierRatio(const Pose& pose) const {
  return std::max(shape_.inlierRatio(pose), paint_.inlierRatio(pose));
}

}  // namespace

Proposer matchFeatures(std::size_t round, Condition needed) {
  return [=](HypothesisSet& set) {
    const ScanPair* pair = set.problem().surfaces();
    const std::optional<SearchSupport>& so_far = set.leader().search;
    if (pair == nullptr || !needed(set)) return;
    if (so_far && (round == 0 || so_far->inlier_ratio >= kAmpleInlierRatio)) return;
    const auto search = std::make_shared<const FeatureSearch>(*pair, kQuotas[round]);
    const std::vector<Candidate> candidates = search->candidates(set.prior().pose());
    set.addSearch([pair, search, candidates](const Pose& pose) {
      SearchSupport support{search->inlierRatio(pose), 0};
      for (const Candidate& other : candidates) {
        if (pair->separation(other.pose, pose) > kElsewhere * pair->voxel(0))
          support.runner_up = std::max(support.runner_up, other.score);
      }
      return support;
    });
    set.addCandidates(candidates);
    set.countStarts(static_cast<int>(candidates.size()));
  };
}

}  // namespace mcreg::detail
