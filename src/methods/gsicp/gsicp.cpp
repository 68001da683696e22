#include "methods/gsicp/gsicp.h"

#include "methods/gsicp/cells.h"
#include "methods/pyramid.h"
#include "methods/stages.h"

namespace mcreg::detail {
namespace {

struct GsicpPreset {
  bool matches_every_point = false;  ///< The source is its obstacle points, not its cells.
  float height_floor = 1;            ///< The least gate on heights, in ground thresholds.
  CostTerms terms = {Metric::PlaneToPlane, Weights::Cauchy, ChannelRole::Search};
  Schedule schedule;
};

GsicpPreset gsicpDefault() {
  GsicpPreset preset;
  preset.schedule.tolerance = 0.01;
  return preset;
}

GsicpPreset gsicpPaper() {
  GsicpPreset preset;
  preset.matches_every_point = true;
  preset.height_floor = 0;
  preset.terms = {Metric::PointToPoint, Weights::Equal, ChannelRole::Search};
  preset.schedule = Schedule::asPublished();
  return preset;
}

/// GSICP's own part of a Scan.
struct LevelledScan {
  double ground_threshold = 0;  ///< κ_g, in the cloud's unit.
  Surface points;               ///< Every obstacle point, if the preset matches them.
};

/// Thesis 3.3: a match stands if the height is within a standard deviation of the cell's, or within `floor`.
MatchFilter heightRejection(float floor, MatchFilter then) {
  return [floor, then = std::move(then)](const Surface& source, const Surface& target, const Pose& pose,
                                         Matches& matches) {
    for (std::size_t i = 0; i < source.size(); ++i) {
      const std::int32_t j = matches.indices[i];
      if (j == kNoMatch) continue;
      const float difference = std::abs(source.channels[kHeight][i] - target.channels[kHeight][j]);
      if (difference > std::max(target.channels[kHeightSigma][j], floor)) matches.indices[i] = kNoMatch;
    }
    if (then) then(source, target, pose, matches);
  };
}

class Gsicp final : public Algorithm {
 public:
  explicit Gsicp(const GsicpPreset& preset) : preset_(preset) {}

  MethodTraits traits() const override {
    MethodTraits traits;
    traits.channels = ChannelUse::None;
    traits.fits_shapes = preset_.terms.metric == Metric::PlaneToPlane;
    traits.fits_channels = false;
    traits.planar = true;
    return traits;
  }

  /// Cells must tell a post from the wall behind it, however far the sensor sees.
  double automaticVoxel(const Extent& extent, const Options& options) const override {
    return std::min(voxelAcross(extent, 20), 0.35 * unitsPerMetre(extent, options.ground));
  }

  void prepare(const CloudView& cloud, const Options& options, const std::optional<Attitude>& attitude,
               Scan& scan) const override {
    const GroundModel ground(cloud, scan.extent, options.ground, attitude);
    if (!ground.found())
      return scan.fail(Status::NoGround, "shows no ground under the sensor: give its attitude, or use MCGICP");
    scan.frame = ground.frame();
    scan.planar = true;
    auto& own = scan.own.emplace<LevelledScan>();
    own.ground_threshold = options.ground.threshold * ground.unit();
    const auto threshold = static_cast<float>(own.ground_threshold);

    const VoxelGrid grid = gridOfObstacles(ground, threshold, cloud.size, scan.voxel);
    const std::vector<bool> adjacent = prepareCells(grid, options.cells, levelCount(), scan);
    if (!preset_.matches_every_point || scan.status != Status::Ok) return;
    own.points = prepareObstaclePoints(ground, threshold, cloud.size, grid, adjacent, scan.voxel);
    if (options.cells.match_within_class) separateClasses(own.points, scan.voxel);
  }

  Solution solve(const ScanPair& pair, const Pose& start, Start distance) const override {
    const float floor = preset_.height_floor * static_cast<float>(pair.target.part<LevelledScan>().ground_threshold);
    const MatchFilter filter =
        pair.options.cells.reject_by_height ? heightRejection(floor, pair.hooks.filter) : pair.hooks.filter;
    return minimizeOverLevels(
        pair, start, distance, preset_.schedule, preset_.terms, filter, [&](std::size_t level) -> const Surface& {
          return preset_.matches_every_point ? pair.source.part<LevelledScan>().points : pair.source.levels[level];
        });
  }

  /// Roll, pitch and z come from the ground under each sensor: good to about a degree, and to the ground's threshold
  /// plus a slope of a tenth over the distance driven.
  Matrix6d preparationCovariance(const ScanPair& pair, const Pose& pose) const override {
    Vector6d sigma = Vector6d::Zero();
    sigma[0] = sigma[1] = kDegree;
    sigma[5] = std::hypot(pair.target.part<LevelledScan>().ground_threshold / 2, 0.1 * pose.translation().norm());
    return sigma.cwiseAbs2().asDiagonal();
  }

  /// Each scan has its own ground, so their cells are merged, not their points.
  Scan mergeMap(const MapParts& parts, const Options& options) const override {
    Scan map = parts.last;
    prepareCells(gridOfScans(parts.scans(), map), options.cells, levelCount(), map);
    return map;
  }

  /// The cells, each at its mean height.
  Table mapPoints(const Scan& scan) const override {
    Table points = scan.levels[0].positions();
    std::copy_n(scan.levels[0].channels[kHeight], points.size(), points[2]);
    return points;
  }

 private:
  int levelCount() const { return preset_.schedule.coarse_to_fine ? kLevels : 1; }

  GsicpPreset preset_;
};

}  // namespace

const Algorithm& gsicp(Preset preset) {
  static const Gsicp kDefault(gsicpDefault()), kPaper(gsicpPaper());
  return byPreset(preset, kDefault, kPaper);
}

}  // namespace mcreg::detail
