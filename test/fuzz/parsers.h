#pragma once

#include <functional>
#include <map>

#include "io/clouds/formats.h"
#include "io/maps/parsers.h"
#include "io/recordings/parsers.h"
#include "io/recordings/picture_message.h"

namespace mcreg::test {

/// A cloud that was accepted must survive all that the command does with one, and read back with as many points.
inline void useCloud(std::string_view bytes, const std::string& extension) {
  const io::CloudFile cloud = io::detail::parseCloud(bytes, extension);
  static_cast<void>(cloud.pointTimes());
  const io::CloudFile moved = io::transformed(cloud, Eigen::Matrix4d::Identity());
  io::detail::formatPly(moved);
  io::detail::formatPcd(io::detail::withPclFields(moved));
  if (moved.las) io::detail::withLasFloat(io::detail::formatLas(moved), "distance", std::vector<float>(moved.size()));
  try {
    if (io::detail::parsePcd(io::detail::formatPcd(moved)).size() == cloud.size()) return;
  } catch (const io::detail::FormatError& error) {
    throw std::logic_error(std::string("we cannot read what we wrote: ") + error.what());
  }
  throw std::logic_error("we read back another number of points than we wrote");
}

inline void useCalibration(std::string_view bytes) {
  io::detail::KittiCalibration calibration;
  calibration.parse(bytes);
  if (const auto projection = calibration.projection()) io::detail::cameraOf(*projection);
}

/// The encoding on a line; a byte each for the kind, the width, the height and the step; and the data.
inline void usePictureMessage(std::string_view bytes) {
  const std::size_t end = bytes.find('\n');
  if (end == std::string_view::npos || bytes.size() < end + 5) throw io::detail::FormatError("it has no header");
  const auto byte = [&](std::size_t k) -> std::size_t { return static_cast<unsigned char>(bytes[end + k]); };
  const io::detail::PictureMessage message{std::string(bytes.substr(0, end)),
                                           bytes.substr(end + 5),
                                           (byte(1) & 1U) != 0,
                                           byte(2),
                                           byte(3),
                                           byte(4),
                                           (byte(1) & 2U) != 0};
  if ((byte(1) & 4U) != 0) {
    io::detail::depthsOf(message);
  } else {
    io::detail::imageOf(message);
  }
}

/// Every parser that we wrote. Each may throw FormatError, and nothing else.
inline const std::map<std::string, std::function<void(std::string_view)>>& parsers() {
  namespace parse = io::detail;
  static const std::map<std::string, std::function<void(std::string_view)>> kParsers = {
      {"pcd", [](std::string_view bytes) { useCloud(bytes, ".pcd"); }},
      {"ply", [](std::string_view bytes) { useCloud(bytes, ".ply"); }},
      {"las", [](std::string_view bytes) { useCloud(bytes, ".las"); }},
      {"kitti", [](std::string_view bytes) { useCloud(bytes, ".bin"); }},
      {"stl", [](std::string_view bytes) { useCloud(bytes, ".stl"); }},
      {"obj", [](std::string_view bytes) { useCloud(bytes, ".obj"); }},
      {"expe", [](std::string_view bytes) { useCloud(bytes, ".pts"); }},
      {"text", [](std::string_view bytes) { useCloud(bytes, ".txt"); }},
      {"g2o", [](std::string_view bytes) { io::formatG2o(parse::parseG2o(bytes)); }},
      {"image", parse::parseImage},
      {"pose", parse::parsePose},
      {"covariance", parse::parseCovariance},
      {"trajectory", parse::parseTrajectory},
      {"camera", parse::parseIntrinsics},
      {"imu", parse::parseImu},
      {"manifest", [](std::string_view bytes) { parse::parseManifest(bytes); }},
      {"occupancy", parse::parseOccupancyHeader},
      {"calibration", useCalibration},
      {"message", usePictureMessage},
      {"list", [](std::string_view bytes) { parse::parseStamps(bytes, bytes.size() % 2 == 0); }}};
  return kParsers;
}

/// Whether the parser accepted the bytes.
inline bool feed(const std::string& parser, std::string_view bytes) {
  try {
    parsers().at(parser)(bytes);
    return true;
  } catch (const io::detail::FormatError&) {
    return false;
  }
}

}  // namespace mcreg::test
