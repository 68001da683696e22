#include "cli/report.h"

#include <mcreg/channels/color.h>
#include <mcreg/core/extent.h>
#include <mcreg/search/downsample.h>
#include <mcreg/version.h>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include "cli/terminal.h"

namespace mcreg::cli {

extern const char* const kReportPage;
extern const char* const kReportScripts;

namespace {

template <typename T>
std::string base64(const std::vector<T>& values) {
  using Encoder =
      boost::archive::iterators::base64_from_binary<boost::archive::iterators::transform_width<const char*, 6, 8>>;
  const auto* bytes = reinterpret_cast<const char*>(values.data());
  return {Encoder(bytes), Encoder(bytes + values.size() * sizeof(T))};
}

Rgb toBytes(const Eigen::Vector3f& color) {
  if (color.hasNaN()) return {70, 74, 84};
  const Eigen::Vector3f bytes = (255 * color.cwiseMax(0).cwiseMin(1)).array().round();
  return {static_cast<std::uint8_t>(bytes[0]), static_cast<std::uint8_t>(bytes[1]),
          static_cast<std::uint8_t>(bytes[2])};
}

}  // namespace

ChannelCloud thinned(const CloudView& cloud, std::size_t most_points) {
  const Extent extent = detail::measureExtent(cloud);
  for (double voxel = std::max(extent.radius / 200, 1e-9);; voxel *= 1.5) {
    ChannelCloud points = detail::downsample(cloud, voxel, extent.center).cloud;
    if (points.size() <= std::max<std::size_t>(most_points, 64)) return points;
  }
}

Points positionsOf(const CloudView& cloud, const Eigen::Matrix4d& pose) {
  Points points(cloud.size);
  for (std::size_t i = 0; i < cloud.size; ++i) points[i] = detail::Pose(pose) * detail::positionAt(cloud, i);
  return points;
}

Rgb heat(double value) {
  const Eigen::Vector3f low(0.2F, 0.45F, 0.9F), middle(0.95F, 0.9F, 0.4F), high(0.9F, 0.2F, 0.2F);
  const auto t = static_cast<float>(2 * std::clamp(value, 0.0, 1.0));
  return toBytes(t < 1 ? Eigen::Vector3f(low + t * (middle - low))
                       : Eigen::Vector3f(middle + (t - 1) * (high - middle)));
}

std::vector<Coloring> channelColorings(const ChannelCloud& cloud) {
  std::vector<Coloring> colorings;
  const std::size_t red = detail::findColor(cloud.channelNames());
  for (std::size_t c = 0; c < cloud.channelNames().size(); c += c == red ? 3 : 1) {
    std::vector<float> values;
    std::copy_if(cloud.channel(c), cloud.channel(c) + cloud.size(), std::back_inserter(values),
                 [](float v) { return std::isfinite(v); });
    const float low = detail::quantile(values, 0.01), high = detail::quantile(values, 0.99);
    Coloring& coloring = colorings.emplace_back();
    coloring.name = c == red ? "colour" : cloud.channelNames()[c];
    coloring.legend = c == red ? "Colour, as it was seen; dark grey where there is none"
                               : "The channel " + coloring.name + ", in the sensor's own unit: " + significant(low, 3) +
                                     " (dark) to " + significant(high, 3) + " (white)";
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      const float grey = 0.2F + 0.8F * (cloud.channel(c)[i] - low) / (high - low);
      coloring.colors.push_back(toBytes(c == red ? cloud.table().vector(3 + c, i) : Eigen::Vector3f::Constant(grey)));
    }
  }
  return colorings;
}

Chart costChart(const std::string& method, const std::vector<double>& costs) {
  return {
      "Cost at each iteration (it jumps where the scale changes)", "Iteration", "Cost (no unit)", {{method, costs}}};
}

bool looksAlongZ(const CloudView& cloud) {
  const Extent extent = detail::measureExtent(cloud);
  return extent.center.z() > std::max(extent.center.head<2>().norm(), extent.radius / 2);
}

Report::Report(const std::string& title, const std::string& verdict, bool good, const std::string& command)
    : data_{{"title", title}, {"verdict", verdict}, {"good", good}, {"command", command}, {"version", MCREG_VERSION}} {
  for (const char* list : {"tables", "notes", "charts", "grids", "clouds", "overlays"}) data_[list] = Json::array();
}

void Report::addTable(const std::string& title, const TextRows& rows, bool has_head) {
  data_["tables"].push_back({{"title", title}, {"rows", rows}, {"hasHead", has_head}});
}

void Report::addNotes(const Words& notes) { data_["notes"] = notes; }

/// A long line is shown by the value of each group that lies farthest from zero, so that no peak is lost.
void Report::addChart(const Chart& chart) {
  constexpr std::size_t kMostPoints = 1200;
  Json lines = Json::array();
  for (const auto& [name, values] : chart.series) {
    const std::size_t group = detail::divideRoundingUp(values.size(), kMostPoints);
    Json x = Json::array();
    Json y = Json::array();
    for (std::size_t first = 0; first < values.size(); first += group) {
      const double* peak = std::max_element(&values[first], values.data() + std::min(first + group, values.size()),
                                            [](double a, double b) { return std::abs(a) < std::abs(b); });
      const auto index = static_cast<std::size_t>(peak - values.data());
      x.push_back(chart.x.empty() ? static_cast<double>(index) : chart.x[index]);
      y.push_back(*peak);
    }
    if (!values.empty()) lines.push_back({{"name", name}, {"x", x}, {"values", y}});
  }
  if (lines.empty()) return;
  data_["charts"].push_back({{"title", chart.title},
                             {"xLabel", chart.x_label},
                             {"yLabel", chart.y_label},
                             {"series", lines},
                             {"doubted", chart.doubted}});
}

/// A large map is shown at a coarser scale, each pixel as the worst of its cells.
void Report::addDrivability(const slam::DrivabilityMap& map, const std::string& unit) {
  if (map.cells.empty()) return;
  const std::size_t step = detail::divideRoundingUp(std::max(map.width, map.height), 1500);
  const std::size_t width = detail::divideRoundingUp(map.width, step),
                    height = detail::divideRoundingUp(map.height, step);
  std::vector<slam::Drivability> pixels(width * height);
  for (std::size_t i = 0; i < map.cells.size(); ++i) {
    slam::Drivability& pixel = pixels[(height - 1 - i / map.width / step) * width + i % map.width / step];
    pixel = std::max(pixel, map.cells[i]);
  }
  data_["grids"].push_back(
      {{"title", "Drivability map, " + significant(map.resolution * static_cast<double>(map.width), 5) + " " + unit +
                     " wide, in cells of " + significant(map.resolution, 3) + " " + unit},
       {"width", width},
       {"height", height},
       {"cells", base64(pixels)}});
}

void Report::frame(const CloudView& cloud, bool z_is_up) {
  const Extent extent = detail::measureExtent(cloud);
  center_ = extent.center;
  data_["radius"] = extent.radius > 0 ? extent.radius : 1;
  data_["zIsUp"] = z_is_up;
}

std::string Report::encodePoints(const Points& points) const {
  std::vector<Eigen::Vector3f> local;
  local.reserve(points.size());
  for (const Eigen::Vector3d& p : points) local.emplace_back((p - center_).cast<float>());
  return base64(local);
}

void Report::addCloud(const Points& points, const std::vector<Coloring>& colorings,
                      const std::optional<Eigen::Matrix4d>& before) {
  Json cloud = {{"positions", encodePoints(points)}, {"colorings", Json::array()}, {"before", nullptr}};
  for (const Coloring& c : colorings)
    cloud["colorings"].push_back({{"name", c.name}, {"colors", base64(c.colors)}, {"legend", c.legend}});
  if (before) {
    const Eigen::Matrix4d local =
        (Eigen::Translation3d(-center_) * detail::Pose(*before) * Eigen::Translation3d(center_)).matrix();
    cloud["before"] = std::vector<double>(local.data(), local.data() + 16);
  }
  data_["clouds"].push_back(cloud);
}

void Report::addLines(const std::string& name, const Points& ends, Rgb color) {
  if (!ends.empty())
    data_["overlays"].push_back({{"name", name}, {"lines", true}, {"positions", encodePoints(ends)}, {"color", color}});
}

void Report::addMarkers(const std::string& name, const Points& points, Rgb color) {
  addLines(name, points, color);
  if (!points.empty()) data_["overlays"].back()["lines"] = false;
}

io::Output Report::encode(const std::filesystem::path& path) const {
  std::string page = std::string(kReportPage) + R"(<script id="data" type="application/json">)";
  for (const char c : dump(data_)) c == '<' ? page += "\\u003c" : page += c;  // So that no name can end the script.
  return {path, page + "</script>\n" + kReportScripts};
}

}  // namespace mcreg::cli
