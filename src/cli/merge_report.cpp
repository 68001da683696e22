#include "cli/merge_report.h"

#include <mcreg/core/extent.h>

#include "cli/terminal.h"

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
  report.frame(merged.map, !looksAlongZ(merged.map));
  Points middles(scans.size()), placed, ends;
  for (std::size_t k = 0; k < scans.size(); ++k) {
    if (!merged.scans[k].trusted) continue;
    const detail::Pose pose(merged.scans[k].pose);
    const ChannelCloud cloud = mergeSample(scans[k], scans.size());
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

ChannelCloud mergeSample(const CloudView& scan, std::size_t count) {
  constexpr std::size_t kMostPoints = 600000;
  return thinned(scan, kMostPoints / std::max<std::size_t>(count, 4));
}

TextRows networkFacts(const MergeResult& merged, const Words& names) {
  TextRows facts;
  const auto link = std::max_element(merged.edges.begin(), merged.edges.end(),
                                     [](const auto& a, const auto& b) { return a.residual < b.residual; });
  const auto cycle = std::max_element(merged.cycles.begin(), merged.cycles.end(),
                                      [](const auto& a, const auto& b) { return a.misclosure < b.misclosure; });
  if (cycle != merged.cycles.end()) {
    facts.push_back({"Residuals", "up to " + significant(link->residual, 3) + ", between " + names[link->source] +
                                      " and " + names[link->target]});
    facts.push_back({"Cycles", std::to_string(merged.cycles.size()) + ", which miss by up to " +
                                   significant(cycle->misclosure, 3)});
  }
  Words hanging;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (merged.scans[k].hangs_on_one_link) hanging.push_back(names[k]);
  }
  constexpr std::size_t kMostNames = 8;
  if (hanging.size() > kMostNames) {
    hanging[kMostNames - 1] = "and " + std::to_string(hanging.size() - kMostNames + 1) + " more";
    hanging.resize(kMostNames);
  }
  if (!hanging.empty()) facts.push_back({"On one link", joined(hanging, ", ")});
  return facts;
}

TextRows linkTable(const MergeResult& merged, const Words& names) {
  TextRows rows = {{"source", "target", "overlap", "residual"}};
  for (const MergeResult::Edge& edge : merged.edges)
    rows.push_back({names[edge.source], names[edge.target], fixed(edge.overlap, 3), significant(edge.residual)});
  return rows;
}

TextRows cycleTable(const MergeResult& merged, const Words& names) {
  TextRows rows = {{"misclosure", "degrees", "links", "scans"}};
  for (const MergeResult::Cycle& cycle : merged.cycles) {
    Words ring;
    for (const std::size_t scan : cycle.scans) ring.push_back(names[scan]);
    rows.push_back({significant(cycle.misclosure), significant(cycle.angle / detail::kDegree),
                    std::to_string(ring.size()), joined(ring, " > ")});
  }
  return rows;
}

}  // namespace mcreg::cli
