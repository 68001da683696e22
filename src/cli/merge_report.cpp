#include "cli/merge_report.h"

#include <mcreg/core/extent.h>

namespace mcreg::cli {
namespace {

/// Hues a golden angle apart, so that neighbours in the list differ most.
Rgb scanColor(std::size_t index) {
  Rgb color;
  for (std::size_t c = 0; c < 3; ++c) {
    const double turn = 0.381966 * static_cast<double>(index) - static_cast<double>(c) / 3;
    color[c] = static_cast<std::uint8_t>(155 + 100 * std::cos(2 * detail::kPi * turn));
  }
  return color;
}

}  // namespace

void drawMerge(const std::vector<CloudView>& scans, const MergeResult& merged, Report& report) {
  constexpr std::size_t kMostPoints = 600000;
  report.frame(merged.map, !looksAlongZ(merged.map));
  Points middles(scans.size()), placed, ends;
  for (std::size_t k = 0; k < scans.size(); ++k) {
    if (!merged.scans[k].trusted) continue;
    const detail::Pose pose(merged.scans[k].pose);
    const ChannelCloud cloud = thinned(scans[k], kMostPoints / std::max<std::size_t>(scans.size(), 4));
    std::vector<Coloring> colorings = channelColorings(cloud);
    colorings.insert(colorings.begin(), {"scan", {scanColor(k)}, "each scan in its own colour"});
    report.addCloud(positionsOf(cloud, pose.matrix()), colorings);
    placed.push_back(middles[k] = pose * detail::measureExtent(cloud).center);
  }
  for (const MergeResult::Edge& edge : merged.edges)
    ends.insert(ends.end(), {middles[edge.source], middles[edge.target]});
  report.addLines("graph edges", ends, kGreen);
  report.addMarkers("middles of the scans", placed, kOrange);
}

}  // namespace mcreg::cli
