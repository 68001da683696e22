#include "engine/merge/scan_set.h"

#include "engine/pairs.h"
#include "engine/scale/scale_checks.h"

namespace mcreg::detail {

void ScanSource::forEach(const std::function<void(std::size_t, const CloudView&)>& use) const {
  const auto use_one = [&](std::size_t k) { use(k, read(k).cloud); };
  if (is_in_memory) return parallelFor(count, use_one);
  for (std::size_t k = 0; k < count; ++k) use_one(k);
}

ScanSet::ScanSet(const ScanSource& source, const Options& options, const MergeProgress& progress)
    : options_(options), progress_(progress), scans_(source.count), misses_(source.count) {
  std::vector<Extent> extents(source.count);
  std::vector<CloudView> clouds(source.count);  // With the names of their channels, and no points.
  source.forEach([&](std::size_t k, const CloudView& cloud) {
    extents[k] = measureExtent(cloud);
    clouds[k] = withExactChannels({}, channelNames(cloud));
  });
  std::vector<double> voxels, radii;
  std::optional<CloudView> common;
  for (std::size_t k = 0; k < clouds.size(); ++k) {
    if (extents[k].sampled < kLeastPoints) continue;  // An empty cloud has no say in the scale or the channels.
    voxels.push_back(algorithmOf(options).automaticVoxel(extents[k], options));
    radii.push_back(extents[k].radius);
    common = withChannels(common.value_or(clouds[k]), channelNames(clouds[k]));
  }
  if (common) common_channels_ = channelNames(*common);
  const std::vector<std::string> names = common ? chooseChannels(*common, *common, options) : common_channels_;
  voxel_ = options.voxel > 0 ? options.voxel : median(voxels);
  radius_ = std::max(median(radii), voxel_);
  source.forEach([&](std::size_t k, const CloudView& cloud) {
    scans_[k] = prepareScan(withChannels(cloud, names), extents[k], voxel_, options);
  });
}

ScanPair ScanSet::pair(std::size_t source, std::size_t target) const {
  return {scans_[source], scans_[target], options_, freedomOf(scans_[source], scans_[target], options_), {}};
}

Link ScanSet::align(const Request& request) const {
  const ScanPair scans = pair(request.source, request.target);
  Options options = options_;
  if (options.reach == Reach::Automatic) options.reach = Reach::Anywhere;
  if (request.guess) options.search_budget = 0;
  const Pose start = request.guess ? scans.toUser(*request.guess) : Pose::Identity();
  Result result = alignScans(scans.source, scans.target, options, start, request.effort);
  checkScale(scans.source, scans.target, result);
  // A merge tries many pairs, so some pass by luck. One that shares little must also pass the other way round, with a
  // search for better poses near it.
  if (result.trusted && result.overlap < kLargeShare) {
    options.search_budget = options_.search_budget;
    options.reach = Reach::Near;
    const Result back = alignScans(scans.target, scans.source, options, Pose(result.transform).inverse());
    const Pose pose = scans.toLocal(Pose(result.transform));
    if (!back.trusted || scans.separation(pose, scans.toLocal(Pose(back.transform).inverse())) > kReach * voxel_) {
      result.status = back.trusted ? Status::Ambiguous : back.status;
      result.message = "the fit does not hold the other way round";
      result.trusted = false;
    }
  }
  return {request.source, request.target, scans.toLocal(Pose(result.transform)), std::move(result)};
}

std::vector<Link> ScanSet::link(const std::vector<Request>& requests) {
  const std::size_t planned = registrations_ + requests.size(), batch = 4 * availableThreads();
  std::vector<Link> trusted;
  for (std::size_t first = 0; first < requests.size(); first += batch) {
    std::vector<Link> links(std::min(batch, requests.size() - first));
    parallelFor(links.size(), [&](std::size_t k) { links[k] = align(requests[first + k]); });
    for (const Link& found : links) {
      if (found.result.trusted) trusted.push_back(found);
      for (const std::size_t scan : {found.source, found.target}) {
        if (!found.result.trusted && found.weight() >= misses_[scan].weight()) misses_[scan] = found;
      }
    }
    registrations_ += links.size();
    if (progress_) progress_(registrations_, planned);
  }
  return trusted;
}

}  // namespace mcreg::detail
