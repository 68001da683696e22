#pragma once

#include "engine/target.h"

namespace mcreg::detail {

/// How much of a map's colour and intensity is used. More takes longer, and only helps where the shapes are faint.
enum class TextureUse {
  FinestLevel,  ///< They are part of the last descent.
  AllLevels,    ///< Of the coarse ones too, so that they can pull from afar.
  WithDetail,   ///< And kTextureLevel joins the last.
};

/// A VoxelMap as a target. The cost is that of its cells, and the evidence compares the scan's points with them.
class MapTarget final : public Target {
 public:
  /// As Problem::violations(). The map keeps no rays, so whoever keeps its keyframes must answer.
  using Violations = std::function<double(const Pose& pose)>;

  /// `usual_score` is that of the scans before, or 0. The map must outlive this.
  MapTarget(const IncrementalMap& map, Violations violations, double usual_score,
            TextureUse texture = TextureUse::FinestLevel)
      : map_(map), violations_(std::move(violations)), usual_score_(usual_score), texture_(texture) {}

  Verdict checkInput(LazyScan& scan) const override;
  std::unique_ptr<Problem> problemFor(LazyScan& scan) const override;

 private:
  const IncrementalMap& map_;
  Violations violations_;
  double usual_score_;
  TextureUse texture_;
};

/// Estimate::least_shape_information of a scan whose pose is known.
double leastShapeInformation(LazyScan& scan, const IncrementalMap& map, const Pose& pose);

}  // namespace mcreg::detail
