#include "io/recordings/rig.h"

#include <mcreg/core/statistics.h>

#include "io/clouds/sweep.h"

namespace mcreg::io::detail {
namespace {

using mcreg::detail::positionAt;

/// 2-D lasers that lie level with each other see one floor plan, at whatever height each hangs.
bool shareAPlane(const std::vector<RigScan>& scans) {
  return std::all_of(scans.begin(), scans.end(), [](const RigScan& scan) {
    const CloudView view = scan.cloud->view();
    const std::vector<std::uint32_t> sample = mcreg::detail::evenSample(view.size, 256);
    return std::abs(scan.pose.linear()(2, 2)) > std::cos(5 * mcreg::detail::kDegree) &&
           std::none_of(sample.begin(), sample.end(),
                        [&](std::uint32_t i) { return std::abs(positionAt(view, i).z()) > 0; });
  });
}

double usualIntensity(const CloudView& view) {
  const Channel* intensity = mcreg::detail::findChannel(view, "intensity");
  std::vector<double> values;
  for (const std::uint32_t i : mcreg::detail::evenSample(intensity != nullptr ? view.size : 0, 1024)) {
    if (const double value = valueAt(intensity->column, i); value > 0) values.push_back(value);
  }
  return mcreg::detail::median(values);
}

/// Sensors of one make count intensity alike, and differ only by what they look at. Others get the first one's scale.
void matchIntensity(CloudView& view, double wanted) {
  constexpr double kLargestRatioOfScenes = 4;
  const double ratio = wanted / usualIntensity(view);
  if (!std::isnormal(ratio) || std::max(ratio, 1 / ratio) < kLargestRatioOfScenes) return;
  for (Channel& channel : view.channels) channel.column.scale *= channel.name == "intensity" ? ratio : 1;
}

}  // namespace

CloudFile joinScans(const std::vector<RigScan>& scans) {
  std::vector<std::string> further;
  for (const Field& field : scans[0].cloud->fields) {
    const std::string meaning = meaningOf(field.name);
    if (field.count == 1 && !isUsedMeaning(meaning) && meaning != "time") further.push_back(field.name);
  }
  const CloudView first = scans[0].cloud->view(further);
  const std::vector<std::string> channels = mcreg::detail::channelNames(first);
  CloudFile joined;
  joined.format = scans[0].cloud->format;
  for (const char* name : {"x", "y", "z", "time"}) addField(joined, name, ScalarType::Float32);
  for (const std::string& name : channels) addField(joined, name, ScalarType::Float32);
  std::size_t size = 0;
  for (const RigScan& scan : scans) size += scan.cloud->size();
  joined.data.resize(size * joined.record_size);

  const bool flat = shareAPlane(scans);
  const double intensity = usualIntensity(first);
  std::vector<float> record(joined.fields.size());
  std::uint8_t* next = joined.data.data();
  for (const RigScan& scan : scans) {
    CloudView view = mcreg::detail::withExactChannels(scan.cloud->view(further), channels);
    matchIntensity(view, intensity);
    const std::vector<float> times = sweepTimes(*scan.cloud, scan.stamp, kAssumedPeriod);
    for (std::size_t i = 0; i < view.size; ++i) {
      const Eigen::Vector3d position = positionAt(view, i);
      if (!mcreg::detail::isValid(position)) continue;
      Eigen::Map<Eigen::Vector3f>(record.data()) = (scan.pose * position).cast<float>();
      if (flat) record[2] = 0;
      record[3] = static_cast<float>(scan.delay) + (times.empty() ? 0 : times[i]);
      for (std::size_t c = 0; c < channels.size(); ++c)
        record[4 + c] = static_cast<float>(valueAt(view.channels[c].column, i));
      std::memcpy(next, record.data(), joined.record_size);
      next += joined.record_size;
    }
  }
  joined.data.resize(next - joined.data.data());
  return joined;
}

}  // namespace mcreg::io::detail
