#include "slam/places/neighborhood.h"

namespace mcreg::detail {
namespace {

constexpr std::size_t kMostViews = 9, kAmplePoints = 25000;
constexpr double kFirmTie = 1.2;  // Voxels of drift.

}  // namespace

std::vector<Keyframe> neighborhood(const KeyframeGraph& graph, std::size_t vertex, std::size_t end,
                                   const Eigen::Vector3d& middle, double voxel) {
  const std::vector<double> drifts = graph.driftFrom(vertex, kFirmTie * voxel);
  const Pose from_world = graph.pose(vertex).inverse();
  std::vector<std::pair<double, std::size_t>> nearest;
  for (std::size_t i = 0; i < end; ++i) {
    if (i != vertex && drifts[i] < HUGE_VAL)
      nearest.emplace_back((from_world * (graph.pose(i) * graph.view(i).extent().center) - middle).norm(), i);
  }
  std::sort(nearest.begin(), nearest.end());
  std::vector<Keyframe> views{{graph.view(vertex).lightCopy(voxel), Pose::Identity()}};
  std::size_t points = graph.view(vertex).points().size();
  for (const auto& [distance, i] : nearest) {
    if (views.size() == kMostViews || points > kAmplePoints) break;
    views.push_back({graph.view(i).lightCopy(voxel), from_world * graph.pose(i)});
    points += graph.view(i).points().size();
  }
  std::reverse(views.begin(), views.end());
  return views;
}

std::shared_ptr<LazyScan> mergedPlace(const std::vector<Keyframe>& views, double voxel) {
  const LazyScan& last = *views.back().scan;
  MapGrid grid(voxel / 2, channelNames(last.cloud()), last.extent().center);
  for (const auto& [view, pose] : views) grid.add(view->points(), pose);
  const auto cloud = std::make_shared<ChannelCloud>(grid.cloud());
  Options options;
  options.voxel = voxel;
  options.channels.names = last.options().channels.names;
  options.freedom = last.options().freedom;
  options.search_budget = std::min(last.options().search_budget, 1);
  options.reach = Reach::Anywhere;
  CloudView view = cloud->view();
  if (views.size() == 1) view.sensor = last.cloud().sensor;
  return std::make_shared<LazyScan>(view, cloud, measureExtent(view), options);
}

std::optional<Pose> searchAnywhere(LazyScan& source, LazyScan& target, const Pose& guess) {
  const Result result = alignScans(*source.prepared(), *target.prepared(), source.options(), guess);
  return result.trusted ? std::optional(Pose(result.transform)) : std::nullopt;
}

std::optional<UncertainPose> locateRevisit(LocalMap& map, LazyScan& view, const Pose& guess, double drift,
                                           double usual_score, double belief) {
  const double sigma = drift / 2;
  PosePrior prior = priorAt({guess, isotropic(sigma / view.extent().radius / 2, sigma)});
  prior.belief = belief;
  const Estimate found = map.locate(view, prior, usual_score);
  return found.result.trusted ? std::optional(UncertainPose{found.pose(), found.fit_covariance}) : std::nullopt;
}

}  // namespace mcreg::detail
