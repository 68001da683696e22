#pragma once

#include <mcreg/maps/voxel_map.h>
#include <mcreg/methods/gicp_cost.h>
#include <mcreg/methods/gsicp/cells.h>
#include <mcreg/methods/gsicp/column_cell.h>
#include <mcreg/methods/stages.h>

namespace mcreg {
namespace detail {

struct GsicpSettings {
  bool matches_every_point = false;  ///< The source is its obstacle points, not its cells.
  float height_floor = 1;            ///< The least gate on heights, in ground thresholds.
  CostTerms terms = {Metric::PlaneToPlane, Weights::Cauchy, ChannelRole::Search};
  Schedule schedule = {true, 6, 0.01, 2};

  static GsicpSettings asPublished() {
    return {true, 0, {Metric::PointToPoint, Weights::Equal, ChannelRole::Search}, Schedule::asPublished()};
  }
};

/// GSICP's own part of a Scan.
struct LevelledScan {
  double ground_threshold = 0;  ///< κ_g, in the cloud's unit.
  Surface points;               ///< Every obstacle point, if the preset matches them.
};

}  // namespace detail

/// Ground-segmented ICP, thesis chapter 3: levels each scan by its ground, drops the ground, and aligns what stands on
/// it as 2-D cells. A CostType of your own is made as for IcpAlgorithm, from surfaces of those cells.
template <typename CostType = detail::GicpCost>
class GsicpAlgorithm : public Algorithm {
 public:
  /// With our additions, or as published.
  explicit GsicpAlgorithm(Preset preset = Preset::Default)
      : settings_(detail::byPreset(preset, {}, detail::GsicpSettings::asPublished())) {}

  MethodTraits traits() const override {
    MethodTraits traits;
    traits.channels = ChannelUse::None;
    traits.fits_shapes = settings_.terms.metric == detail::Metric::PlaneToPlane;
    traits.planar = true;
    return traits;
  }

  /// Cells must tell a post from the wall behind it, however far the sensor sees.
  double automaticVoxel(const Extent& extent, const Options& options) const override {
    return std::min(detail::voxelAcross(extent, 20), 0.35 * detail::unitsPerMetre(extent, options.ground));
  }

  void prepare(const CloudView& cloud, const Options& options, const std::optional<Attitude>& attitude,
               Scan& scan) const override {
    // Several beams meet each column, so it is found as surely as a far larger cube is.
    const std::size_t step = settings_.matches_every_point ? 1 : detail::readingStep(cloud, 4 * scan.voxel);
    const CloudView points = detail::thinned(cloud, step);
    const detail::GroundModel ground(points, scan.extent, options.ground, attitude);
    if (!ground.found()) {
      scan.fail(Status::NoGround, "shows no ground under the sensor: give its attitude, or use MCGICP");
      return;
    }
    scan.frame = ground.frame();
    scan.planar = true;
    auto& own = scan.own.emplace<detail::LevelledScan>();
    own.ground_threshold = options.ground.threshold * ground.unit();
    const auto threshold = static_cast<float>(own.ground_threshold);

    const VoxelGrid grid = detail::gridOfObstacles(ground, threshold, points.size, scan.voxel);
    const std::vector<bool> adjacent = detail::prepareCells(grid, options.cells, levelCount(), scan);
    for (Surface& level : scan.levels) {
      for (std::uint32_t& index : level.input_indices) index *= static_cast<std::uint32_t>(step);
    }
    if (!settings_.matches_every_point || scan.status != Status::Ok) return;
    own.points = detail::prepareObstaclePoints(ground, threshold, cloud.size, grid, adjacent, scan.voxel);
    if (options.cells.match_within_class) detail::separateClasses(own.points, scan.voxel);
  }

  Solution solve(const ScanPair& pair, const Eigen::Isometry3d& start, Start how) const override {
    ScanPair filtered = pair;
    if (pair.options.cells.reject_by_height) {
      const auto threshold = static_cast<float>(pair.target.part<detail::LevelledScan>().ground_threshold);
      filtered.hooks.filter = rejectByHeight(settings_.height_floor * threshold, pair.hooks.filter);
    }
    const Surface* points = settings_.matches_every_point ? &pair.source.part<detail::LevelledScan>().points : nullptr;
    return detail::minimizeOverLevels<CostType>(filtered, start, how, settings_.schedule, settings_.terms, points);
  }

  /// @cond Not part of the public interface.
  /// Roll, pitch and z come from the ground under each sensor: good to about a degree, and to the ground's threshold
  /// plus a slope of a tenth over the distance driven.
  Matrix6d preparationCovariance(const ScanPair& pair, const Eigen::Isometry3d& pose) const override {
    Vector6d sigma = Vector6d::Zero();
    sigma[0] = sigma[1] = detail::kDegree;
    sigma[5] =
        std::hypot(pair.target.part<detail::LevelledScan>().ground_threshold / 2, 0.1 * pose.translation().norm());
    return sigma.cwiseAbs2().asDiagonal();
  }

  /// Each scan has its own ground, so their cells are merged, not their points.
  Scan mergeMap(const detail::MapParts& parts, const Options& options) const override {
    Scan map = parts.last;
    detail::prepareCells(detail::gridOfScans(parts.scans(), map), options.cells, levelCount(), map);
    return map;
  }

  /// The published method aligns to the merged keyframes.
  std::unique_ptr<detail::IncrementalMap> makeMap(double voxel, bool planar,
                                                  const Options& /*options*/) const override {
    if (settings_.matches_every_point) return nullptr;
    return std::make_unique<detail::VoxelMap<detail::ColumnCell>>(voxel, planar, std::vector<std::string>{"class"});
  }

  /// Each point gets its class. In a scan that shows no ground they have none, and match any cell.
  detail::PointPyramid preparePyramid(const CloudView& cloud, const Extent& extent, double voxel,
                                      const Options& options, const std::optional<Attitude>& attitude,
                                      const detail::SweepColumns& sweep) const override {
    const detail::GroundModel ground(cloud, extent, options.ground, attitude);
    const std::vector<float> classes =
        detail::classifyPoints(ground, options.ground.threshold * ground.unit(), cloud.size);
    detail::PointPyramid pyramid({cloud.size, cloud.position, {{"class", Column::of(classes.data())}}}, extent, voxel,
                                 sweep);
    if (ground.found() || attitude) pyramid.up = detail::levelling(ground.attitude()).row(2);
    return pyramid;
  }

  /// The cells, each at its mean height.
  detail::Table mapPoints(const Scan& scan) const override {
    detail::Table points = scan.levels[0].positions();
    std::copy_n(scan.levels[0].channels[detail::kHeight], points.size(), points[2]);
    return points;
  }
  /// @endcond

 private:
  /// Thesis 3.3: a match stands if the height is within a standard deviation of the cell's, or within `floor`.
  static detail::MatchFilter rejectByHeight(float floor, detail::MatchFilter then) {
    return [floor, then = std::move(then)](const Surface& source, const Surface& target, const Eigen::Isometry3d& pose,
                                           detail::Matches& matches) {
      for (std::size_t i = 0; i < source.size(); ++i) {
        const std::int32_t j = matches.indices[i];
        if (j == detail::kNoMatch) continue;
        const float difference = std::abs(source.channels[detail::kHeight][i] - target.channels[detail::kHeight][j]);
        if (difference > std::max(target.channels[detail::kHeightSigma][j], floor))
          matches.indices[i] = detail::kNoMatch;
      }
      if (then) then(source, target, pose, matches);
    };
  }

  int levelCount() const { return settings_.schedule.coarse_to_fine ? detail::kLevels : 1; }

  detail::GsicpSettings settings_;
};

}  // namespace mcreg
