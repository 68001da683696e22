#include <mcreg/channels/color.h>
#include <mcreg/methods/ccndt.h>
#include <mcreg/methods/gsicp.h>
#include <mcreg/methods/mcgicp.h>
#include <mcreg/segmentation/ground_model.h>

namespace mcreg::detail {

double automaticVoxel(const Extent& extent, const Options& options) {
  // A fixed number of voxels across the scene: about 1.5 cm at a desk and 50 cm in a street. Rounding to a quarter of
  // an octave keeps the choice the same from one scan to the next.
  const double voxels_per_radius = options.method == Method::CCNDT ? 36 : options.method == Method::GSICP ? 20 : 40;
  const double voxel = std::exp2(std::round(4 * std::log2(std::max(extent.radius / voxels_per_radius, 1e-12))) / 4);
  // GSICP's cells must tell a post from the wall behind it, however far the sensor sees.
  return options.method == Method::GSICP ? std::min(voxel, 0.35 * unitsPerMetre(extent, options.ground)) : voxel;
}

std::vector<std::string> chooseChannels(const CloudView& source, const CloudView& target, const Options& options) {
  if (options.method == Method::GICP || options.method == Method::GSICP) return {};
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
  const bool color_only = options.method == Method::ColorGICP || options.method == Method::ColorICP;
  if (color_only && settings.names.empty() && findColor(names) < names.size()) names = kColorNames;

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
  Scan scan;
  scan.extent = extent;
  scan.voxel = voxel;
  scan.channel_names = channelNames(cloud);
  if (extent.sampled < kLeastPoints) {
    scan.fail(Status::TooFewPoints, "has " + std::to_string(extent.sampled) + " valid points, and " +
                                        std::to_string(kLeastPoints) + " are needed");
  } else if (needsChannels(options.method) && cloud.channels.empty()) {
    scan.fail(
        Status::NoChannels,
        "shares no colour, intensity or other channel with the other cloud, and this method needs one: use MCGICP");
  } else if (options.method == Method::CCNDT) {
    prepareCcndt(cloud, options, scan);
  } else if (options.method == Method::GSICP) {
    prepareGsicp(cloud, options, attitude, scan);
  } else {
    prepareMcgicp(cloud, options, scan);
  }
  return scan;
}

}  // namespace mcreg::detail
