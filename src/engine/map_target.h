#pragma once

#include "engine/target.h"

namespace mcreg::detail {

/// A VoxelMap as a target. The cost is that of its cells, and the evidence compares the scan's points with them.
class MapTarget final : public Target {
 public:
  /// As Problem::violations(). The map keeps no rays, so whoever keeps its keyframes must answer.
  using Violations = std::function<double(const Pose& pose)>;

  /// `usual_score` is that of the scans before, or 0. With `fine_texture`, kTextureLevel is used too. The map must
  /// outlive this.
  MapTarget(const IncrementalMap& map, Violations violations, double usual_score, bool fine_texture = false)
      : map_(map), violations_(std::move(violations)), usual_score_(usual_score), fine_texture_(fine_texture) {}

  Verdict checkInput(LazyScan& scan) const override;
  std::unique_ptr<Problem> problemFor(LazyScan& scan) const override;

 private:
  const IncrementalMap& map_;
  Violations violations_;
  double usual_score_;
  bool fine_texture_;
};

}  // namespace mcreg::detail
