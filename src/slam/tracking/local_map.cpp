#include "slam/tracking/local_map.h"

#include "slam/surfels/locate.h"

namespace mcreg::detail {
namespace {

constexpr double kSurfelVoxel = 1.33;    // Over the method's, for surfaces. Curves have points enough.
constexpr double kLifeOfSurfels = 1.33;  // Radii travelled without seeing one, for each keyframe of the map's size.
constexpr int kAnyBudget = std::numeric_limits<int>::max();

double surfelVoxel(const View& view) { return view.voxel() * (view.extent().flat ? 1 : kSurfelVoxel); }

}  // namespace

MapKind MapKind::of(View& view, std::size_t size) {
  const bool curves = view.scan()->planar;
  // Curves in any other plane than the horizontal one are left to the method, which finds that plane.
  return {size, size > 0 && algorithmOf(view.options()).traits().has_voxel_map && (view.extent().flat || !curves),
          curves && view.extent().flat};
}

LocalMap::LocalMap(const PlacedView& first, const MapKind& kind)
    : size_(kind.size), window_(kind.size), last_added_(first.pose) {
  if (kind.surfels) surfels_.emplace(surfelVoxel(*first.view), kind.planar);
  add(first);
}

Registration LocalMap::locate(View& view, const Prediction& prediction) {
  const Pose& expected = prediction.expected.pose;
  if (!surfels_ || view.extent().sampled < kLeastPoints) {
    Registration found = window_.align(view, expected, kAnyBudget);
    if (found.refuted && !prediction.alternatives.empty() && view.scan()->status == Status::Ok) {
      if (Registration other = window_.align(view, prediction.alternatives[0], 0); other.status == Status::Ok)
        return other;
    }
    return found;
  }
  surfels_->rescale(surfelVoxel(view), mileage_);
  Advisers advisers;
  advisers.violations = [&](const Pose& pose) { return window_.violations(view, pose, expected); };
  advisers.method = [&](const Pose& guess, int budget) { return window_.align(view, guess, budget); };
  advisers.has_channels = !view.options().channels.names.empty();
  return detail::locate(pyramidOf(view), *surfels_, prediction, view.options(), advisers);
}

/// Each scan that enters adds its own error to all that follow, so one does only when the view has changed.
bool LocalMap::offer(const PlacedView& placed, double novelty) {
  View& view = *placed.view;
  const double radius = view.extent().radius;
  const auto changeFrom = [&](const Pose& pose) { return viewChange(pose.inverse() * placed.pose, view.extent()); };
  const double change = changeFrom(window_.last().pose);
  const bool merges = size_ > 1 && algorithmOf(view.options()).traits().merges_maps;
  const bool outgrown =
      view.extent().sampled > 2 * window_.last().view->extent().sampled || view.voxel() != window_.last().view->voxel();
  if (size_ == 0 || change > radius / (merges ? 3 : 6) || (novelty > 0.3 && (change > view.voxel() || outgrown))) {
    add(placed);
    return true;
  }
  if (surfels_ && changeFrom(last_added_) > view.voxel()) addSurfels(placed);
  return false;
}

void LocalMap::add(const PlacedView& placed) {
  if (surfels_) addSurfels(placed);
  window_.add(placed);
}

void LocalMap::addSurfels(const PlacedView& placed) {
  View& view = *placed.view;
  mileage_ += (placed.pose.translation() - last_added_.translation()).norm() / (40 * view.voxel());
  last_added_ = placed.pose;
  surfels_->add(pyramidOf(view), placed.pose, mileage_);
  const double life = kLifeOfSurfels * static_cast<double>(size_);
  if (mileage_ < swept_ + life / 4) return;
  swept_ = mileage_;
  surfels_->forgetBefore(mileage_ - life);
}

}  // namespace mcreg::detail
