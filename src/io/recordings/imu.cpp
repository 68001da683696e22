// Finds the IMU of a folder or a bag.
#include <mcreg/io/sequence.h>

#include "io/recordings/folders.h"
#include "io/recordings/parsers.h"

namespace mcreg::io {
namespace {

namespace fs = std::filesystem;

/// One of KITTI's files in oxts/data/ has 30 numbers. Those in the vehicle's axes are ax, ay, az and wx, wy, wz.
slam::ImuSample parseOxts(std::string_view bytes) {
  constexpr std::size_t kAcceleration = 11;
  constexpr std::size_t kRate = 17;
  const std::string text = detail::decodeText(bytes);
  detail::RowReader row(text);
  if (!row.next()) throw detail::FormatError("it is empty");
  slam::ImuSample sample;
  for (int k = 0; k < 3; ++k) {
    sample.acceleration[k] = row.finiteNumber(kAcceleration + k);
    sample.angular_rate[k] = row.finiteNumber(kRate + k);
  }
  return sample;
}

/// KITTI's calib_imu_to_velo.txt, with the rows "R:" and "T:".
Eigen::Matrix4d parseKittiMount(std::string_view bytes) {
  const std::string text = detail::decodeText(bytes);
  Eigen::Matrix4d pose = Eigen::Matrix4d::Identity();
  pose.topRows<3>().setConstant(std::nan(""));
  for (detail::RowReader row(text); row.next();) {
    if (row.cells()[0] == "R:") {
      for (int k = 0; k < 9; ++k) pose(k / 3, k % 3) = row.finiteNumber(1 + k);
    } else if (row.cells()[0] == "T:") {
      for (int k = 0; k < 3; ++k) pose(k, 3) = row.finiteNumber(1 + k);
    }
  }
  if (!pose.allFinite() || !mcreg::detail::isRigid(pose))
    throw detail::FormatError("it needs a rotation after \"R:\" and a translation after \"T:\"");
  return pose;
}

std::vector<slam::ImuSample> readOxts(const fs::path& folder) {
  const std::vector<fs::path> files = detail::filesIn(folder / "data", {".txt"});
  const std::vector<detail::Stamped> stamps = detail::parseFile(
      folder / "timestamps.txt", [](std::string_view bytes) { return detail::parseStamps(bytes, false); });
  if (stamps.size() != files.size()) {
    throw FileError(folder / "timestamps.txt", "it has " + std::to_string(stamps.size()) + " times for " +
                                                   std::to_string(files.size()) + " files");
  }
  std::vector<slam::ImuSample> samples;
  for (std::size_t i = 0; i < files.size(); ++i) {
    samples.push_back(detail::parseFile(files[i], parseOxts));
    samples.back().time = stamps[i].time;
  }
  detail::orderInSeconds(samples);
  return samples;
}

/// A file that merely has that name may be some other table. One that starts as an IMU's and then breaks is an error.
ImuRecording readFoundTable(const fs::path& path) {
  return detail::parseFile(path, [&](std::string_view bytes) -> ImuRecording {
    try {
      return {path.string(), detail::parseImu(bytes), {}, {}};
    } catch (const detail::NotAnImuTable& error) {
      return {{}, {}, {}, {path.string() + " is not used: " + error.what()}};
    }
  });
}

}  // namespace

std::vector<slam::ImuSample> readImu(const fs::path& path) { return detail::parseFile(path, detail::parseImu); }

ImuRecording Sequence::imu(const std::string& source) const {
  const bool has_topics = recording_ && recording_->imu;
  if (has_topics && (source.empty() || !detail::isPresent(source))) return recording_->imu(source);
  ImuRecording imu;
  if (!source.empty()) {
    imu = {source, readImu(source), {}, {}};
  } else if (const fs::path table = folder_ / "imu.csv"; detail::isPresent(table)) {
    imu = readFoundTable(table);
  } else if (const fs::path oxts = folder_ / "oxts"; detail::isPresent(oxts / "timestamps.txt")) {
    imu = {oxts.string(), readOxts(oxts), {}, {}};
    const fs::path mount = detail::firstPresent(folder_, {"calib_imu_to_velo.txt", "../calib_imu_to_velo.txt"});
    if (!mount.empty()) imu.pose = detail::parseFile(mount, parseKittiMount);
  }
  if (const fs::path pose = folder_ / "imu_pose.txt"; !imu.samples.empty() && detail::isPresent(pose))
    imu.pose = readPose(pose);
  return imu;
}

}  // namespace mcreg::io
