#include "starts/matched.h"

#include <mcreg/optimizer/gauss_newton.h>

#include "starts/balanced_sample.h"
#include "starts/quick_gicp.h"

namespace mcreg::detail {
namespace {

constexpr std::size_t kRoughSample = 768, kFineSample = 1024;  // Points that settle a pose.
constexpr int kSettlingIterations = 8;

}  // namespace

FeatureSearch::FeatureSearch(const ScanPair& pair, const Effort& effort)
    : pair_(pair), effort_(effort), scale_(featureScale(pair.source, pair.target)) {
  inParallel([&] { source_ = featuresOf(pair.source, scale_); }, [&] { target_ = featuresOf(pair.target, scale_); });
  shape_ = {*source_, *target_, Cue::Shape, effort.matches, scale_};
  paint_ = {*source_, *target_, Cue::Paint, effort.matches, scale_};
  while (level_ + 1 < pair.levels() && pair.voxel(level_ + 1) < 1.5 * scale_.voxel) ++level_;
}

std::vector<Candidate> FeatureSearch::byShape(const Pose& start) const {
  const std::vector<Pose> poses = shape_.findPoses(pair_.freedom, start, effort_.poses);
  // Where the source is a map, most of a sample lies beyond the target.
  const std::size_t excess = std::max<std::size_t>(1, source_->surface->size() / target_->surface->size());
  const Surface rough = balancedSample(*source_->surface, kRoughSample * excess);
  std::vector<Candidate> found(poses.size());
  parallelFor(poses.size(), [&](std::size_t k) {
    GicpCost cost(rough, *target_->surface, {2 * scale_.voxel, kShapeAlone, {}});
    const Pose pose =
        minimize(cost, poses[k], pair_.freedom, pair_.stopAt(0.1 * scale_.voxel, kSettlingIterations, 2)).pose;
    found[k] = scored(pair_, pose, std::min<std::size_t>(level_, 1));
  });
  keepBest(pair_, level_, effort_.survivors, found);
  for (std::size_t level = std::max<std::size_t>(level_, 1); level-- > 0;) {
    const Surface sample = balancedSample(pair_.source.levels[level], kFineSample * excess);
    parallelFor(found.size(), [&](std::size_t k) {
      found[k].pose = refineOnLevel(pair_, sample, found[k].pose, level, {2 * pair_.voxel(level), kShapeAlone, {}},
                                    kSettlingIterations);
    });
  }
  parallelFor(found.size(), [&](std::size_t k) {
    found[k] = scored(pair_, found[k].pose, 0, kEvidenceSample);
    found[k].distance = Start::NarrowGate;
  });
  return found;
}

std::vector<Candidate> FeatureSearch::byPaint(const Pose& start) const {
  std::vector<Candidate> found;
  for (const Pose& pose : paint_.findPoses(pair_.freedom, start, effort_.survivors)) found.push_back({pose, 0});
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
  keepBest(pair_, 0, effort_.survivors, found);
  return found;
}

double FeatureSearch::inlierRatio(const Pose& pose) const {
  return std::max(shape_.inlierRatio(pose), paint_.inlierRatio(pose));
}

}  // namespace mcreg::detail
