#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/io/file.h>
#include <mcreg/slam/drivability.h>

#include "cli/summary.h"

namespace mcreg::cli {

using Rgb = std::array<std::uint8_t, 3>;
using Points = std::vector<Eigen::Vector3d>;

inline constexpr Rgb kOrange = {240, 140, 30}, kPurple = {190, 90, 230}, kBlue = {50, 140, 235}, kRed = {235, 60, 60},
                     kGreen = {60, 200, 110}, kGrey = {150, 155, 165};

/// A way to colour a cloud: a colour for each point, or one for all.
struct Coloring {
  std::string name;
  std::vector<Rgb> colors;
  std::string legend;
};

/// Lines over one axis. Each label names its quantity and unit.
struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<std::pair<std::string, std::vector<double>>> series;
  std::vector<double> x{};                       ///< Rising; empty for 0, 1, 2 and so on.
  std::vector<std::array<double, 2>> doubted{};  ///< Stretches of x to shade.
};

/// A cloud cut down to what a page can show.
ChannelCloud thinned(const CloudView& cloud, std::size_t most_points = 150000);
Points positionsOf(const CloudView& cloud, const Eigen::Matrix4d& pose = Eigen::Matrix4d::Identity());
/// Blue through yellow to red, as `value` goes from 0 to 1.
Rgb heat(double value);
/// By colour and by each other channel.
std::vector<Coloring> channelColorings(const ChannelCloud& cloud);

/// One HTML file that works offline. All text reaches the page as data, never as markup.
class Report {
 public:
  Report(const std::string& title, const std::string& verdict, bool good, const std::string& command);

  void addTable(const std::string& title, const TextRows& rows, bool has_head = false);
  void addNotes(const Words& notes);
  void addChart(const Chart& chart);
  void addDrivability(const slam::DrivabilityMap& map, const std::string& unit);

  /// Sets where the view looks, and from where; before anything is added to it.
  void frame(const CloudView& cloud, bool z_is_up);
  /// `before` takes the points to where they started, for the before-and-after switch.
  void addCloud(const Points& points, const std::vector<Coloring>& colorings,
                const std::optional<Eigen::Matrix4d>& before = std::nullopt);
  /// A segment for each two points.
  void addLines(const std::string& name, const Points& ends, Rgb color);
  void addMarkers(const std::string& name, const Points& points, Rgb color);

  io::Output encode(const std::filesystem::path& path) const;

 private:
  std::string encodePoints(const Points& points) const;

  Json data_;
  Eigen::Vector3d center_ = Eigen::Vector3d::Zero();
};

/// The cost at each iteration of an alignment.
Chart costChart(const std::string& method, const std::vector<double>& costs);

/// Whether a cloud is laid out as a camera's is: all in front, along z.
bool looksAlongZ(const CloudView& cloud);

}  // namespace mcreg::cli
