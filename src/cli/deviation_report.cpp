#include "cli/deviation_report.h"

#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

/// Blue through white to red, as `value` goes from -1 to 1.
Rgb diverging(double value) {
  if (std::isnan(value)) return {70, 74, 84};
  const Rgb end = value < 0 ? Rgb{20, 80, 230} : Rgb{225, 30, 30};
  Rgb color;
  for (std::size_t c = 0; c < 3; ++c)
    color[c] = static_cast<std::uint8_t>(235 + std::min(std::abs(value), 1.0) * (end[c] - 235));
  return color;
}

Chart histogramOf(const Deviations& deviations, double full_scale) {
  constexpr int kBins = 81;
  // Wide enough for a dent, and not so wide that a few stray points squeeze the rest into one bin.
  const double limit = std::clamp(std::max(-deviations.min, deviations.max), full_scale, 4 * full_scale);
  std::vector<double> shares(kBins);
  for (const float distance : deviations.distances) {
    if (std::isnan(distance)) continue;
    const double bin = std::clamp((distance / limit + 1) / 2 * kBins, 0.0, kBins - 1.0);
    shares[static_cast<std::size_t>(bin)] += 100 / static_cast<double>(deviations.measured);
  }
  Chart chart{"Histogram of the deviations; the outer bins also hold all beyond them",
              "Distance (the target's unit)",
              "Points (%)",
              {{"points", {}}}};
  for (int end = 0; end < 2 * kBins; ++end) {
    const int edge = (end + 1) / 2;
    chart.x.push_back(limit * (2.0 * edge / kBins - 1));
    chart.series[0].second.push_back(shares[end / 2]);
  }
  return chart;
}

}  // namespace

TextRows deviationFacts(const Deviations& d, double tolerance) {
  TextRows facts = {{"Measured", std::to_string(d.measured) + " of " + std::to_string(d.distances.size()) + " points"}};
  if (d.measured == 0) return facts;
  facts.push_back({"Deviation", "rms " + significant(d.rms, 3) + ", mean " + significant(d.mean, 3) + ", from " +
                                    significant(d.min, 3) + " to " + significant(d.max, 3)});
  facts.push_back({"Percentiles", "50% within " + significant(d.p50, 3) + ", 95% within " + significant(d.p95, 3) +
                                      ", 99% within " + significant(d.p99, 3)});
  // Rounded down, so that 100% means all.
  if (tolerance > 0)
    facts.push_back({"Tolerance", fixed(std::floor(1e4 * d.shareWithin(tolerance)) / 100, 2) + "% within " +
                                      significant(tolerance)});
  return facts;
}

Json deviationJson(const Deviations& d, double tolerance) {
  Json json = {{"points", d.distances.size()},
               {"measured", d.measured},
               {"rms", d.rms},
               {"mean", d.mean},
               {"min", d.min},
               {"max", d.max},
               {"p50", d.p50},
               {"p95", d.p95},
               {"p99", d.p99}};
  if (tolerance > 0) json.update({{"tolerance", tolerance}, {"within", d.shareWithin(tolerance)}});
  return json;
}

void drawDeviations(const CloudView& source, const Eigen::Matrix4d& transform, const Deviations& deviations,
                    double tolerance, Report& report) {
  report.addTable("Deviations", deviationFacts(deviations, tolerance));
  if (deviations.measured == 0) return;
  // Ten medians are about seven standard deviations of the noise, which so stays pale.
  const double full_scale = std::max(tolerance > 0 ? 2 * tolerance : 10 * deviations.p50, 1e-12);
  report.addChart(histogramOf(deviations, full_scale));
  const ChannelCloud shown =
      thinned({source.size, source.position, {{"distance", Column::of(deviations.distances.data())}}});
  Coloring coloring{"deviation",
                    {},
                    "Distance from the target: -" + significant(full_scale, 2) +
                        " or less (blue, inside), 0 (white), " + significant(full_scale, 2) +
                        " or more (red, outside); dark grey where the target has no data"};
  for (std::size_t i = 0; i < shown.size(); ++i) coloring.colors.push_back(diverging(shown.channel(0)[i] / full_scale));
  report.addCloud(positionsOf(shown, transform), {coloring});
}

}  // namespace mcreg::cli
