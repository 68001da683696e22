#include "slam/places/keyframe_rule.h"

#include <mcreg/core/require.h>
#include <mcreg/segmentation/ground_model.h>

namespace mcreg::detail {

KeyframeRule::KeyframeRule(slam::SlamOptions options, const KeyframeGraph& graph, const TrackedScan& scan)
    : options_(std::move(options)), graph_(graph), scan_(scan) {
  requireNonNegative(options_.cell, "the map's cell");
  requireNonNegative(options_.min_distance, "the least distance between keyframes");
  requireNonNegative(options_.max_distance, "the largest distance between keyframes");
  requireBetween(options_.map_uncertainty, 0, 1, "the map uncertainty");
  requirePositive(options_.registration_uncertainty, "the registration uncertainty");
  constexpr Settings kDefault{{0, 0.05}, {0, 0.3}, {0, 0.6}, /*asks_cells=*/false};
  constexpr Settings kPaper{{0.5, 0}, {10, 0}, {20, 0}, /*asks_cells=*/true};
  preset_ = byPreset(scan.options.preset, kDefault, kPaper);
  const slam::SlamOptions unset;
  preset_.asks_cells = preset_.asks_cells || options_.cell > 0 || options_.map_uncertainty != unset.map_uncertainty ||
                       options_.registration_uncertainty != unset.registration_uncertainty;
}

double KeyframeRule::resolve(double given, const Length& length) const {
  if (given > 0) return given;
  return length.metres * unitsPerMetre(graph_.view(0).extent(), scan_.options.ground) + length.radii * scan_.radius;
}

double KeyframeRule::minDistance() const { return resolve(options_.min_distance, preset_.min_distance); }

double KeyframeRule::maxDistance() const {
  return options_.max_distance > 0 ? options_.max_distance : std::max(resolve(0, preset_.max_distance), minDistance());
}

bool KeyframeRule::wants(const Pose& pose, double way) {
  if (way > maxDistance()) return true;
  if (way < minDistance() || graph_.nearest(pose).distance < minDistance()) return false;
  if (!preset_.asks_cells) return true;
  // Thesis 6.1 and 6.2: when the scan brings news, and fits what is known.
  const Scan& scan = *scan_.view->prepared();
  if (scan.status != Status::Ok) return false;
  if (!cells_) cells_.emplace(graph_, algorithmOf(scan_.options), resolve(options_.cell, preset_.cell));
  const Discrepancy discrepancy = cells_->compare(scan, pose);
  return discrepancy.novelty > options_.map_uncertainty && discrepancy.misfit < options_.registration_uncertainty;
}

void KeyframeRule::graphMoved() {
  if (cells_) cells_->forgetIfMoved();
}

}  // namespace mcreg::detail
