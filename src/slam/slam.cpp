#include <mcreg/core/require.h>
#include <mcreg/segmentation/ground_model.h>
#include <mcreg/slam/point_map.h>
#include <mcreg/slam/slam.h>

#include "slam/maps/terrain.h"
#include "slam/places/keyframe_cells.h"

namespace mcreg::slam {

using namespace detail;  // NOLINT(google-build-using-namespace)

namespace {

/// A length that is given in metres, or that scales with the first scan.
struct ScaledLength {
  double metres = 0, voxels = 0, radii = 0;
};

/// The lengths of SlamOptions, where the user gives none.
struct SlamPreset {
  ScaledLength cell, min_distance, max_distance;
};

constexpr SlamPreset kDefaultLengths{{0, 2, 0}, {0, 0, 0.25}, {0, 0, 0.5}};
constexpr SlamPreset kPaperLengths{{0.5, 0, 0}, {10, 0, 0}, {20, 0, 0}};

}  // namespace

class Slam::Mapper {
 public:
  explicit Mapper(const SlamOptions& options)
      : options_(options), tracker_(options.odometry), graph_(algorithmOf(tracker_.options()).traits().planar) {
    requireNonNegative(options.cell, "the map's cell");
    requireNonNegative(options.min_distance, "the least distance between keyframes");
    requireNonNegative(options.max_distance, "the largest distance between keyframes");
    requireBetween(options.map_uncertainty, 0, 1, "the map uncertainty");
    requirePositive(options.registration_uncertainty, "the registration uncertainty");
    requireBetween(options.neighbors, 0, 100, "the number of neighbouring keyframes");
  }

  Estimate add(const Frame& frame) {
    Estimate estimate;
    withThreads(tracker_.options().threads, [&] { estimate = place(tracker_.add(frame)); });
    return estimate;
  }

  GraphSummary optimize() {
    const GraphSummary summary = graph_.optimize();
    if (cells_) cells_->forgetIfMoved();
    return summary;
  }

  std::vector<Eigen::Matrix4d> poses() const {
    std::vector<Eigen::Matrix4d> all;
    all.reserve(placements_.size());
    for (const auto& [anchor, offset] : placements_)
      all.push_back((graph_.size() > 0 ? graph_.pose(anchor) * offset : offset).matrix());
    return all;
  }

  const PoseGraph& graph() const { return graph_.graph(); }

  ChannelCloud map() const {
    if (graph_.size() == 0) return {};
    PointMap map(tracker_.mapVoxel());
    for (std::size_t i = 0; i < graph_.size(); ++i) map.add(*graph_.keyframe(i).points, graph_.pose(i).matrix());
    return map.cloud();
  }

  DrivabilityMap drivability() const {
    std::vector<PlacedTerrain> parts;
    for (std::size_t i = 0; i < terrains_.size(); ++i) {
      if (terrains_[i]) parts.push_back({&*terrains_[i], graph_.pose(i)});
    }
    return mapDrivability(parts);
  }

 private:
  /// Moves odometry's estimate into the graph, which grows if the scan makes a keyframe.
  Estimate place(Estimate estimate) {
    const Pose odometry(estimate.pose);
    if (graph_.size() > 0) follow(odometry, estimate.keyframe);
    estimate.keyframe = estimate.trusted && (graph_.size() == 0 || (!revisit(odometry) && wantsKeyframe()));
    if (estimate.keyframe) addKeyframe(odometry);
    placements_.emplace_back(anchor_, offset_.pose);
    if (graph_.size() == 0) return estimate;
    estimate.pose = pose().matrix();
    const Matrix6d turn = axesChange(pose().linear() * odometry.linear().transpose());
    estimate.covariance = turn * estimate.covariance * turn.transpose();
    return estimate;
  }

  Pose pose() const { return graph_.pose(anchor_) * offset_.pose; }
  const Scan& scan() const { return *tracker_.currentScan(); }

  /// Carries the scan's pose from its anchor by odometry, whose errors add up at each keyframe of the local map.
  void follow(const Pose& odometry, bool local_keyframe) {
    const Matrix6d turn = axesChange(carried_odometry_.linear().transpose());
    offset_ = compose(
        carried_, {carried_odometry_.inverse() * odometry, turn * tracker_.registered().covariance * turn.transpose()});
    if (local_keyframe) carried_ = offset_, carried_odometry_ = odometry;
  }

  void anchorAt(std::size_t vertex, const UncertainPose& offset, const Pose& odometry) {
    anchor_ = vertex;
    offset_ = carried_ = offset;
    carried_odometry_ = odometry;
  }

  void chooseLengths() {
    const SlamPreset& preset = byPreset(tracker_.options().preset, kDefaultLengths, kPaperLengths);
    const double metre = unitsPerMetre(scan().extent, tracker_.options().ground);
    const auto length = [&](const ScaledLength& scaled) {
      return scaled.metres * metre + scaled.voxels * scan().voxel + scaled.radii * scan().extent.radius;
    };
    if (options_.cell == 0) options_.cell = length(preset.cell);
    if (options_.min_distance == 0) options_.min_distance = length(preset.min_distance);
    if (options_.max_distance == 0)
      options_.max_distance = std::max(length(preset.max_distance), options_.min_distance);
  }

  /// Thesis 6.1 and 6.2: when the scan brings news and fits what is known, or has gone too far; never beside another.
  bool wantsKeyframe() {
    if (viewChange(offset_.pose, scan().extent) > options_.max_distance) return true;
    if (graph_.nearest(pose(), 1)[0].distance < options_.min_distance) return false;
    const Discrepancy discrepancy = cells_->compare(scan(), pose());
    return discrepancy.novelty > options_.map_uncertainty && discrepancy.misfit < options_.registration_uncertainty;
  }

  /// The scan's pose in a keyframe's frame, if it is trusted and no farther from the graph's than drift explains.
  std::optional<UncertainPose> measureFrom(std::size_t vertex, int search_budget) const {
    Options options = tracker_.options();
    options.search_budget = std::min(options.search_budget, search_budget);
    const Pose guess = graph_.pose(vertex).inverse() * pose();
    const Result result = alignScans(scan(), *graph_.keyframe(vertex).scan, options, guess);
    const double path = std::abs(paths_[anchor_] - paths_[vertex]) + viewChange(offset_.pose, scan().extent);
    const bool consistent =
        viewChange(guess.inverse() * Pose(result.transform), scan().extent) < 3 * scan().voxel + 0.05 * path;
    return result.trusted && consistent ? std::optional(UncertainPose{Pose(result.transform), result.covariance})
                                        : std::nullopt;
  }

  /// Adds a closure. Returns whether it is so at odds with the poses that they are worth optimizing now.
  bool close(std::size_t from, std::size_t to, const UncertainPose& measured) {
    graph_.addEdge(from, to, measured, true);
    return viewChange(graph_.pose(to).inverse() * graph_.pose(from) * measured.pose, scan().extent) > scan().voxel;
  }

  /// Beside an older keyframe no new one is added: that one becomes the anchor, and is joined to the last.
  bool revisit(const Pose& odometry) {
    const KeyframeGraph::Neighbor near = graph_.nearest(pose(), 1)[0];
    const bool clearly_nearer = near.distance < viewChange(offset_.pose, scan().extent) - scan().voxel;
    if (near.index == anchor_ || near.distance >= options_.min_distance || !clearly_nearer) return false;
    const std::optional<UncertainPose> measured = measureFrom(near.index, 0);
    if (!measured) return false;
    if (!graph_.areJoined(anchor_, near.index) && close(near.index, anchor_, compose(*measured, invert(offset_))))
      optimize();
    anchorAt(near.index, *measured, odometry);
    return true;
  }

  void addKeyframe(const Pose& odometry) {
    const bool first = graph_.size() == 0;
    if (first) {
      chooseLengths();
      cells_.emplace(graph_, algorithmOf(tracker_.options()), options_.cell);
    }
    const std::vector<KeyframeGraph::Neighbor> neighbors =
        first ? std::vector<KeyframeGraph::Neighbor>{} : graph_.nearest(pose(), options_.neighbors + 1);
    const std::size_t vertex =
        graph_.addVertex(static_cast<int>(placements_.size()), tracker_.current(), first ? Pose::Identity() : pose());
    paths_.push_back(first ? 0 : paths_.back() + viewChange(offset_.pose, scan().extent));
    terrains_.push_back(options_.drivability ? surveyTerrain(tracker_.currentCloud(), scan().extent,
                                                             tracker_.options().ground, tracker_.attitude())
                                             : std::nullopt);
    if (!first) graph_.addEdge(anchor_, vertex, offset_, false);

    bool at_odds = false;
    int tried = 0;
    for (const auto& [distance, other] : neighbors) {
      if (other == anchor_ || distance > 2 * options_.max_distance || tried++ == options_.neighbors) continue;
      // Only after a long way round can the guess be so far off that a search pays.
      const bool long_way = paths_[vertex] - paths_[other] > 8 * options_.max_distance;
      if (const auto measured = measureFrom(other, long_way ? 32 : 0))
        at_odds = close(other, vertex, *measured) || at_odds;
    }
    anchorAt(vertex, {}, odometry);
    if (at_odds) optimize();
  }

  SlamOptions options_;
  Tracker tracker_;
  KeyframeGraph graph_;
  std::vector<double> paths_;  ///< The way travelled to each keyframe.
  std::vector<std::optional<Terrain>> terrains_;
  std::optional<KeyframeCells> cells_;  ///< From the first keyframe on.

  std::size_t anchor_ = 0;                    ///< The keyframe that the present scan hangs on, ...
  UncertainPose offset_;                      ///< ... and its pose from there.
  UncertainPose carried_;                     ///< The same for the last scan that odometry is measured from, ...
  Pose carried_odometry_ = Pose::Identity();  ///< ... and that scan's pose by odometry.
  std::vector<std::pair<std::size_t, Pose>> placements_;  ///< Each scan's anchor and offset.
};

Slam::Slam(const SlamOptions& options) : mapper_(std::make_unique<Mapper>(options)) {}
Slam::~Slam() = default;
Slam::Slam(Slam&&) noexcept = default;
Slam& Slam::operator=(Slam&&) noexcept = default;

Estimate Slam::add(const Frame& frame) { return mapper_->add(frame); }
GraphSummary Slam::optimize() { return mapper_->optimize(); }
std::vector<Eigen::Matrix4d> Slam::poses() const { return mapper_->poses(); }
const PoseGraph& Slam::graph() const { return mapper_->graph(); }
ChannelCloud Slam::map() const { return mapper_->map(); }
DrivabilityMap Slam::drivability() const { return mapper_->drivability(); }

}  // namespace mcreg::slam
