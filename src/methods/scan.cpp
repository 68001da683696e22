#include <mcreg/methods/scan.h>

#include <mcreg/channels/color.h>

#include <mcreg/methods/algorithm.h>
#include <mcreg/methods/viewpoint.h>

namespace mcreg::detail {

std::vector<std::string> chooseChannels(const CloudView& source, const CloudView& target, const Options& options) {
  const MethodTraits traits = algorithmOf(options).traits();
  if (traits.channels == ChannelUse::None) return {};
  const ChannelOptions& settings = options.channels;
  std::vector<std::string> names;
  for (const std::string& name : settings.names.empty() ? channelNames(source) : settings.names) {
    const bool shared = findChannel(source, name) != nullptr && findChannel(target, name) != nullptr;
    if (!shared && !settings.names.empty())
      throw std::invalid_argument("the channel \"" + name + "\" is not in both clouds");
    if (shared && std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
  const auto rank = [](const std::string& name) { return std::find(kColorNames.begin(), kColorNames.end(), name); };
  std::stable_sort(names.begin(), names.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  if (traits.prefers_color && settings.names.empty() && findColor(names) < names.size()) names = kColorNames;

  const auto requireSize = [&](std::size_t size, const std::string& what) {
    if (size == names.size()) return;
    throw std::invalid_argument(what + " is for " + std::to_string(size) + " channels, but the clouds share " +
                                std::to_string(names.size()));
  };
  if (settings.covariance.size() > 0) requireSize(settings.covariance.rows(), "the channel covariance");
  if (settings.weights.size() > 1) requireSize(settings.weights.size(), "the list of channel weights");
  return names;
}

Scan prepareScan(const CloudView& cloud, const Extent& extent, double voxel, const Options& options,
                 const std::optional<Attitude>& attitude) {
  const Algorithm& algorithm = algorithmOf(options);
  Scan scan;
  scan.extent = extent;
  scan.voxel = voxel;
  scan.channel_names = channelNames(cloud);
  if (extent.sampled < kLeastPoints) {
    scan.fail(Status::TooFewPoints, "has " + std::to_string(extent.sampled) + " valid points, and " +
                                        std::to_string(kLeastPoints) +
                                        " are needed: check the cloud, and the limits of range");
  } else if (algorithm.traits().channels == ChannelUse::Required && cloud.channels.empty()) {
    scan.fail(
        Status::NoChannels,
        "shares no colour, intensity or other channel with the other cloud, and this method needs one: use MCGICP");
  } else {
    algorithm.prepare(cloud, options, attitude, scan);
    require(scan.status != Status::Ok || (!scan.levels.empty() && scan.levels[0].size() > 0),
            "a method's prepare() must fill the scan's levels, or call fail()");
  }
  if (scan.status == Status::Ok) scan.rays = findRays(scan, cloud);
  return scan;
}

}  // namespace mcreg::detail
