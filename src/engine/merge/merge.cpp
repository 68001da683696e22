#include <mcreg/core/require.h>
#include <mcreg/methods/gicp_cost.h>
#include <mcreg/methods/merge.h>

#include "engine/merge/adjustment.h"
#include "engine/merge/cycles.h"
#include "engine/merge/pairing.h"
#include "engine/pairs.h"
#include "engine/screening.h"
#include "engine/verdict/advice.h"

namespace mcreg {
namespace detail {
namespace {

constexpr double kLinkError = 2;     // Voxels: what a right registration may be off by, at a scan's radius.
constexpr double kMapVoxel = 0.25;   // Voxels.
constexpr double kLeastStep = 0.02;  // Voxels.

/// The largest group of scans that fit together.
class Assembly {
 public:
  Assembly(ScanSet& set, std::vector<Link> links) : set_(set), links_(std::move(links)), groups_(set.size()) {
    dropped_ = dropContradicted(set.size(), links_, set.radius(), error());
    for (const Link& link : links_) groups_.join(link.source, link.target);
    root_ = groups_.largest();
    while (root_ + 1 < set.size() && set[root_].status != Status::Ok) ++root_;  // If none is linked: the first usable.
    const auto outside = [&](const Link& link) { return groups_.of(link.source) != root_; };
    links_.erase(std::remove_if(links_.begin(), links_.end(), outside), links_.end());
    poses_ = strongestForest(set.size(), links_, set.radius(), error()).poses();
  }

  /// The pose graph: each link pulls the points of its scans to where it put them.
  void optimize() {
    adjust(20, [&](const Link& link, const Pose& pose) {
      Vector6d weights = Vector6d::Constant(link.weight());
      weights.head<3>() *= square(set_.radius());
      return Linearization{weights.asDiagonal(), weights.cwiseProduct(stepBetween(link.pose, pose)), 0};
    });
  }

  /// Adds the links that the poses suggest, where they confirm them.
  void closeLoops() {
    const Forest forest = strongestForest(set_.size(), links_, set_.radius(), error());
    std::vector<Link> found = linkByOverlap(set_, links_, poses_);
    found.erase(std::remove_if(found.begin(), found.end(), [&](const Link& link) { return !forest.agrees(link); }),
                found.end());
    links_.insert(links_.end(), found.begin(), found.end());
  }

  /// GICP on all linked surfaces at once, with the channels where they earned their say.
  void refine() {
    adjust(8, [&](const Link& link, const Pose& pose) {
      const ScanPair pair = set_.pair(link.source, link.target);
      GicpCost cost(pair.source.levels[0], pair.target.levels[0],
                    {2 * pair.voxel(0), link.result.channels.empty() ? kShapeAlone : CostTerms(), {}});
      return cost.update(pose) < kLeastMatches ? Linearization() : cost.linearize(pose);
    });
  }

  MergeResult result() {
    MergeResult result;
    for (std::size_t scan = 0; scan < set_.size(); ++scan) {
      MergeResult::Placement& placed = result.scans.emplace_back(placement(scan));
      placed.message = withAdvice(std::move(placed.message), placed.status, Job::Merge);
    }
    for (const Link& link : links_)
      result.edges.push_back({link.source, link.target, link.result.transform, link.result.covariance,
                              link.result.overlap, residualOf(link)});
    const Forest forest = strongestForest(set_.size(), links_, set_.radius(), error());
    result.cycles = forest.cycles();
    Groups rings(set_.size());
    for (const MergeResult::Cycle& cycle : result.cycles) {
      for (const std::size_t scan : cycle.scans) rings.join(scan, cycle.scans[0]);
    }
    const std::size_t core = result.cycles.empty() ? root_ : rings.largest();
    for (std::size_t scan = 0; scan < set_.size(); ++scan) {
      MergeResult::Placement& placed = result.scans[scan];
      placed.hangs_on_one_link = placed.trusted && rings.of(scan) != core;
      if (placed.hangs_on_one_link) placed.message += ", but hangs on a single link";
    }
    result.registrations = set_.registrations();
    result.contradicted = dropped_.size();
    return result;
  }

 private:
  double error() const { return kLinkError * std::max(set_.voxel(), set_.radius() / 40); }

  double residualOf(const Link& link) const {
    const Pose found(link.result.transform);
    const Pose placed = set_.pair(link.source, link.target).toUser(poses_[link.target].inverse() * poses_[link.source]);
    const Eigen::Translation3d middle(found.inverse() * link.result.center);
    return displacement(stepBetween(found * middle, placed * middle), link.result.radius);
  }

  void adjust(int most_steps, const LinkCost& cost) {
    std::vector<Freedom> freedoms(set_.size(), Freedom({{}, {}}, Eigen::Vector3d::Zero()));
    for (std::size_t scan = 0; scan < set_.size(); ++scan) {
      if (scan != root_ && groups_.of(scan) == root_) freedoms[scan] = set_.pair(scan, root_).freedom;
    }
    for (int step = 0; step < most_steps && !links_.empty(); ++step) {
      if (stepTogether(links_, cost, freedoms, set_.radius(), poses_) < kLeastStep * set_.voxel()) break;
    }
  }

  MergeResult::Placement placement(std::size_t scan) {
    const Eigen::Matrix4d identity = Eigen::Matrix4d::Identity();
    if (set_[scan].status != Status::Ok) return {identity, set_[scan].status, "it " + set_[scan].problem, false};
    if (scan == root_) return {identity, Status::Ok, "the others are placed in its frame", true};
    if (groups_.of(scan) == root_)
      return {set_.pair(scan, root_).toUser(poses_[scan]).matrix(), Status::Ok, "it fits its neighbours", true};
    const auto joins_group = [&](const Link& link) {
      return groups_.of(link.source) == groups_.of(scan) || groups_.of(link.target) == groups_.of(scan);
    };
    if (std::any_of(dropped_.begin(), dropped_.end(), joins_group))
      return {identity, Status::Ambiguous, "its registrations contradict each other", false};
    const Result& miss = set_.nearestMiss(scan);
    if (groups_.size(scan) > 1 || miss.status == Status::NotRun)
      return {identity, Status::LowOverlap, "it fits only scans that are left out too", false};
    return {identity, miss.status, "it fits no other scan; at best, " + miss.message, false};
  }

  ScanSet& set_;
  std::vector<Link> links_, dropped_;
  Groups groups_;
  std::size_t root_ = 0;
  std::vector<Pose> poses_;  ///< Into the root's own coordinates.
};

ChannelCloud mapOf(const ScanSource& clouds, const ScanSet& set, const MergeResult& merged) {
  const double edge = kMapVoxel * set.voxel();
  std::optional<MapGrid> map;
  for (std::size_t k = 0; k < clouds.count; ++k) {
    if (!merged.scans[k].trusted) continue;
    if (!map) map.emplace(edge, set.commonChannels(), set[k].extent.center);
    map->add(clouds.read(k).cloud, Pose(merged.scans[k].pose));
  }
  return map ? map->cloud() : ChannelCloud();
}

MergeResult mergeFrom(const ScanSource& given, const Options& options, const MergeProgress& progress) {
  validate(options);
  require(!options.prior && !options.source_attitude && !options.target_attitude,
          "a prior or an attitude belongs to one pair, and cannot serve a merge");
  const auto read_screened = [&](std::size_t k) -> MergeResult::Input {
    const MergeResult::Input scan = given.read(k);
    const auto both =
        std::make_shared<std::pair<MaskedCloud, MergeResult::Input>>(screened(scan.cloud, options.min_range), scan);
    return {both->first.view(), both};
  };
  const ScanSource clouds{given.count, read_screened, given.is_in_memory};
  MergeResult result;
  if (clouds.count == 0) return result;
  withThreads(options.threads, [&] {
    ScanSet set(clouds, options, progress);
    Assembly assembly(set, linkByAppearance(set));
    assembly.optimize();
    assembly.closeLoops();
    assembly.optimize();
    assembly.refine();
    result = assembly.result();
    result.map = mapOf(clouds, set, result);
  });
  return result;
}

}  // namespace
}  // namespace detail

MergeResult merge(const std::vector<CloudView>& scans, const Options& options, const MergeProgress& progress) {
  const auto lend = [&](std::size_t k) { return MergeResult::Input{scans[k], nullptr}; };
  return detail::mergeFrom({scans.size(), lend, true}, options, progress);
}

MergeResult mergeOneByOne(std::size_t count, const std::function<MergeResult::Input(std::size_t)>& read,
                          const Options& options, const MergeProgress& progress) {
  return detail::mergeFrom({count, read, false}, options, progress);
}

}  // namespace mcreg
