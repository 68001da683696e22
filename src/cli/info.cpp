#include <mcreg/channels/color.h>
#include <mcreg/io/sequence.h>
#include <mcreg/methods/algorithm.h>

#include <iostream>

#include "cli/cloud_pair.h"
#include "cli/commands.h"
#include "cli/summary.h"
#include "cli/terminal.h"
#include "cli/topics.h"
#include "io/clouds/formats.h"

namespace mcreg::cli {
namespace {

// In the order of ScalarType.
constexpr const char* kTypeNames[] = {"int8",   "uint8", "int16",  "uint16",  "int32",
                                      "uint32", "int64", "uint64", "float32", "float64"};

std::string describeRange(const io::CloudFile& file, const io::Field& field) {
  if (field.count == 1 && &field == io::detail::findField(file, "rgb")) return "packed colour";
  const Column column = io::detail::columnOf(file, field);
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (std::size_t i = 0; i < file.size(); ++i) {
    const double value = detail::valueAt(column, i);
    if (std::isfinite(value)) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  }
  const int digits = field.type == ScalarType::Float32 ? 6 : 12;
  if (low > high) return "no numbers";
  if (low == high) return "always " + significant(low, digits);
  return significant(low, digits) + " to " + significant(high, digits);
}

void printJson(const CloudView& view, std::size_t scans) {
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  std::size_t valid = 0;
  for (std::size_t i = 0; i < view.size; ++i) {
    const Eigen::Vector3d p = detail::positionAt(view, i);
    if (detail::isValid(p)) mean += (p - mean) / static_cast<double>(++valid);
  }
  Words channels;
  if (detail::findChannel(view, detail::kColorNames[0]) != nullptr) channels.emplace_back("rgb");
  if (detail::findChannel(view, "intensity") != nullptr) channels.emplace_back("intensity");
  std::cout << dump({{"scans", scans},
                     {"points", valid},
                     {"centroid", valid > 0 ? Json{mean.x(), mean.y(), mean.z()} : Json()},
                     {"channels", channels}})
            << '\n';
}

/// With the IMU that a run would take.
TextRows topicFacts(const std::optional<io::Recording>& recording) {
  return TopicUse(recording, recording && recording->imu ? recording->imu("").name : "").facts();
}

void describeFolder(const Arguments& arguments) {
  io::SequenceOptions options;
  options.columns = coordinateColumns(arguments);
  options.topics = topicsOf(arguments);
  const io::Sequence sequence(arguments.operand(0), options);
  const io::Sequence::Loaded first = sequence.read(0);
  for (const std::string& note : arguments.has("json") ? sequence.notes() : Words()) printMessage(note);
  if (arguments.has("json")) return printJson(first.frame.cloud, sequence.size());
  TextRows rows = {{"Scans", std::to_string(sequence.size()) + ", over " +
                                 significant(sequence.time(sequence.size() - 1) - sequence.time(0), 4) + " s"},
                   {"First", sequence.name(0) + ", with " + std::to_string(first.frame.cloud.size) + " points"},
                   {"Channels", describeChannels(detail::channelNames(first.frame.cloud))}};
  for (const Words& row : topicFacts(sequence.recording())) rows.push_back(row);
  for (const std::string& note : first.notes) rows.push_back({"Note", note});
  for (const std::string& note : sequence.notes()) rows.push_back({"Note", note});
  printRows(rows);
}

}  // namespace

ExitCode runInfo(const Words& words) {
  const Arguments arguments(
      {"info",
       {"FILE"},
       "Shows how a cloud, a mesh, a folder of scans or a bag is read, and what `mcreg align` would use of it.",
       {kJsonFlag, kColumnsFlag, kTopicFlag},
       {"mcreg info scan.las"}},
      words);
  if (std::error_code ignored; std::filesystem::is_directory(arguments.operand(0), ignored)) {
    describeFolder(arguments);
    return kTrusted;
  }
  const std::optional<io::Recording> recording = io::detail::openRecording(arguments.operand(0), topicsOf(arguments));
  const io::CloudFile file =
      recording ? recording->read(0) : io::detail::readAnyCloud(arguments.operand(0), coordinateColumns(arguments));
  const std::size_t scans = recording ? recording->size : 1;
  for (const std::string& note : recording ? recording->notes : Words()) printMessage(note);
  if (arguments.has("json")) {
    printJson(file.view(), scans);
    return kTrusted;
  }
  const io::CloudFile surface = file.faces.empty() ? io::CloudFile() : io::sampleSurface(file);
  const CloudView view = file.view(), aligned = file.faces.empty() ? view : surface.view();
  Eigen::AlignedBox3d box;
  std::size_t valid = 0;
  for (std::size_t i = 0; i < view.size; ++i) {
    const Eigen::Vector3d p = detail::positionAt(view, i);
    if (detail::isValid(p)) {
      box.extend(p);
      ++valid;
    }
  }
  const Extent extent = detail::measureExtent(aligned);
  const Scan scan = detail::prepareScan(aligned, extent, detail::algorithmOf({}).automaticVoxel(extent, {}), {});
  Words used, idle;
  for (std::size_t c = 0; c < aligned.channels.size(); ++c) {
    (!scan.levels.empty() && scan.levels[0].model.useful[c] ? used : idle).push_back(aligned.channels[c].name);
  }

  const std::string organized = file.height > 1 ? ", organized as " + std::to_string(file.size() / file.height) +
                                                      " x " + std::to_string(file.height)
                                                : "";
  TextRows rows = {
      {"Format", file.format},
      {"Points", std::to_string(file.size()) + ", of which " + std::to_string(valid) + " are valid" + organized}};
  if (scans > 1) rows.insert(rows.begin(), {"Scans", std::to_string(scans) + "; what follows is of the first"});
  for (const io::Field& field : file.fields) {
    const std::string count = field.count > 1 ? " x " + std::to_string(field.count) : "";
    rows.push_back({"Field", field.name + " (" + kTypeNames[static_cast<int>(field.type)] + count +
                                 "): " + describeRange(file, field)});
  }
  if (!file.faces.empty())
    rows.push_back({"Mesh", std::to_string(file.faces.size()) + " triangles, whose surface is aligned"});
  if (valid > 0)
    rows.push_back({"Extent", significant(box.sizes().x()) + " x " + significant(box.sizes().y()) + " x " +
                                  significant(box.sizes().z()) + " in the file's unit" +
                                  (scan.planar ? ", a 2-D scan" : "")});
  rows.push_back({"Voxel", scan.levels.empty() ? "none: the cloud " + scan.problem
                                               : significant(scan.levels[0].voxel, 3) + ", which leaves " +
                                                     std::to_string(scan.levels[0].size()) + " points"});
  rows.push_back({"Channels", describeChannels(used) +
                                  (idle.empty() ? "" : " (constant or mere noise: " + describeChannels(idle) + ")")});
  if (file.pointTimes()) rows.push_back({"Times", "one for each point: odometry and SLAM would deskew it"});
  for (const Words& row : topicFacts(recording)) rows.push_back(row);
  for (const std::string& note : file.notes) rows.push_back({"Note", note});
  printRows(rows);
  return kTrusted;
}

}  // namespace mcreg::cli
