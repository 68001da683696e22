#include "slam/tracking/local_map.h"

#include "slam/tracking/map_proposers.h"

namespace mcreg::detail {
namespace {

constexpr std::size_t kFirstScans = 4;
constexpr double kMapVoxel = 1.33;  // Times the method's voxel, for surfaces. Curves have points enough.
/// Information. Above what the shapes need to decide, so that the texture is there by the time that they fail.
constexpr double kFaintShapes = 2 * kFirmInformation;
constexpr double kLifeOfCells = 1.33;  // Radii travelled without seeing a cell, for each keyframe of the map's size.

double mapVoxel(const LazyScan& view) { return view.voxel() * (view.extent().flat ? 1 : kMapVoxel); }

/// How many of a scan's channels have any values.
std::size_t channelsShown(const LazyScan& view) {
  const CloudView& cloud = view.cloud();
  const std::vector<std::uint32_t> sample = evenSample(cloud.size, 256);
  return std::count_if(cloud.channels.begin(), cloud.channels.end(), [&](const Channel& channel) {
    return std::any_of(sample.begin(), sample.end(),
                       [&](std::uint32_t i) { return !std::isnan(valueAt(channel.column, i)); });
  });
}

}  // namespace

MapKind MapKind::of(LazyScan& view, std::size_t size) {
  const bool curves = view.prepared()->planar && !algorithmOf(view.options()).traits().planar;
  // Curves in any other plane than the horizontal one are left to the method, which finds that plane.
  return {size, view.extent().flat || !curves, curves && view.extent().flat};
}

PosePrior priorAt(const UncertainPose& expected, std::vector<Pose> alternatives) {
  return {expected.pose, expected.covariance, std::move(alternatives), kQuarterTurn};
}

double beliefIn(const Matrix6d& covariance, double radius) {
  const double sigma = std::sqrt(covariance.diagonal().tail<3>().maxCoeff());
  return std::clamp(std::sqrt(kBesideThePrior * radius / (3 * sigma)), kLeastBelief, 1.0);
}

LocalMap::LocalMap(const Keyframe& first, const MapKind& kind)
    : size_(kind.size), window_(kind.size), last_added_(first.pose), channels_(channelsShown(*first.scan)) {
  LazyScan& view = *first.scan;
  const auto startCells = [&] {
    cells_ = algorithmOf(view.options()).makeMap(mapVoxel(view), kind.planar, view.options());
    if (cells_) addToCells(first);
  };
  if (kind.cells) startCells();
  if (cells_) texture_ = textureFor(view, leastShapeInformation(view, *cells_, first.pose));
  if (texture_ != TextureUse::FinestLevel) startCells();
  window_.add(first);
}

Estimate LocalMap::locate(LazyScan& view, const PosePrior& prior, double usual_score) {
  const Options& options = view.options();
  if (!cells_) {
    PosePrior held = prior;
    held.holds_weak_directions = holdsWeakDirections(options);

    return estimate(view, window_.target(options), held, cloudProposers(options));
  }
  cells_->rescale(mapVoxel(view), distance_travelled_);
  const auto violations = [&](const Pose& pose) { return window_.violations(view, pose, prior.pose); };
  // The first fits on a new map may be wrong, and then so are the velocity and the usual score. Without a
  // filter, alternatives mean that the prediction is in doubt, and a fit beside it says little.
  const bool has_history = usual_score > 0 && (prior.pulls ? offers_ >= kFirstScans : prior.alternatives.empty());
  return estimate(view, MapTarget(*cells_, violations, usual_score, texture_), prior,
                  mapProposers(view, window_, {cells_->planar(), has_history, prior.belief < 1}));
}

Estimate LocalMap::refine(LazyScan& view, const Pose& guess) {
  if (!cells_) return estimate(view, window_.target(view.options()), {guess}, {});
  return estimate(view, MapTarget(*cells_, {}, 0, texture_), {guess}, {});
}

Vector6d LocalMap::velocityOf(LazyScan& view, const Pose& pose, const Sweep& used, const UncertainVelocity& expected,
                              bool far_off) const {
  return cells_ && !cells_->planar() ? fitSweep(view, *cells_, pose, used, expected, far_off) : expected.velocity;
}

/// Each scan that enters adds its own error to all that follow, so a scan enters only when the view has changed.
bool LocalMap::offer(const Keyframe& placed, double novelty, double shape_information) {
  LazyScan& view = *placed.scan;
  const auto changeFrom = [&](const Pose& pose) { return viewChange(pose.inverse() * placed.pose, view.extent()); };
  const bool has_moved = changeFrom(last_added_) > view.voxel();
  // A camera may start late. Until its colour is in the map, a sensor that only colour could follow seems to stand.
  const std::size_t known = std::exchange(channels_, std::max(channels_, channelsShown(view)));
  if (channels_ > known && !has_moved) {
    *this = LocalMap(placed, {size_, cells_ != nullptr, cells_ && cells_->planar()});
    return true;
  }
  ++offers_;
  if (cells_) cells_->calibrate(view.pyramid(cells_->voxel()), placed.pose);
  const TextureUse before = std::exchange(texture_, textureFor(view, shape_information));
  const double radius = view.extent().radius;
  const double change = changeFrom(window_.last().pose);
  const bool merges = size_ > 1 && algorithmOf(view.options()).traits().merges_maps;
  const bool outgrown =
      view.extent().sampled > 2 * window_.last().scan->extent().sampled || view.voxel() != window_.last().scan->voxel();
  if (size_ == 0 || change > radius / (merges ? 3 : 6) || (novelty > 0.3 && (change > view.voxel() || outgrown))) {
    add(placed);
    return true;
  }
  if (cells_ && (has_moved || (texture_ > before && before == TextureUse::FinestLevel))) {
    addToCells(placed);
  } else if (texture_ > before) {
    // The shapes stay out. Counted twice, a few returns across a corridor would be enough for a wall.
    cells_->addTexture(view.texture(), placed.pose, distance_travelled_);
  }
  return false;
}

TextureUse LocalMap::textureFor(LazyScan& view, double shape_information) const {
  if (!cells_ || cells_->channelQualities().empty() || shape_information >= kFaintShapes)
    return TextureUse::FinestLevel;
  return view.pyramid(cells_->voxel()).dense ? TextureUse::WithDetail : TextureUse::AllLevels;
}

void LocalMap::add(const Keyframe& placed) {
  if (cells_) addToCells(placed);
  window_.add(placed);
}

void LocalMap::addToCells(const Keyframe& placed) {
  LazyScan& view = *placed.scan;
  distance_travelled_ += (placed.pose.translation() - last_added_.translation()).norm() / (40 * view.voxel());
  last_added_ = placed.pose;
  if (size_ == 0) cells_->forgetBefore(HUGE_VAL);
  cells_->add(view.pyramid(cells_->voxel()), placed.pose, distance_travelled_,
              texture_ == TextureUse::FinestLevel ? 2 : kMapLevels);
  if (texture_ == TextureUse::WithDetail) cells_->addTexture(view.texture(), placed.pose, distance_travelled_);
  const double life = kLifeOfCells * static_cast<double>(size_);
  if (size_ == 0 || distance_travelled_ < last_cleared_ + life / 4) return;
  last_cleared_ = distance_travelled_;
  cells_->forgetBefore(distance_travelled_ - life);
}

}  // namespace mcreg::detail
