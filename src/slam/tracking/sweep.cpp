#include "slam/tracking/sweep.h"

#include <mcreg/core/columns.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/statistics.h>

#include <numeric>

namespace mcreg::detail {

SweepTimes SweepTimes::of(const slam::Frame& frame) {
  SweepTimes times{frame.time};
  for (const io::Picture& picture : frame.pictures) times.pictures.push_back(picture.time);
  std::vector<double> sample;
  for (const std::uint32_t i : evenSample(frame.point_times ? frame.cloud.size : 0, 512)) {
    if (const double time = valueAt(*frame.point_times, i); std::isfinite(time)) sample.push_back(time);
  }
  if (sample.empty()) return times;
  const double middle = std::accumulate(sample.begin(), sample.end(), 0.0) / static_cast<double>(sample.size());
  // A few stray times must not stretch the sweep. The points beyond its ends follow the motion at those ends.
  times.first = quantile(sample, 0.01);
  times.last = quantile(sample, 0.99);
  times.middle = std::clamp(middle, times.first, times.last);
  return times;
}

bool SweepTimes::dependsOnMotion() const {
  return last > first || std::any_of(pictures.begin(), pictures.end(), [&](double time) { return time != middle; });
}

std::vector<double> SweepTimes::knots() const {
  constexpr int kIntervals = 24;  // At 300°/s, a chord of 4 ms is off by 0.5 mm at a range of 10 m.
  std::vector<double> times = {first};
  for (int k = 1; k <= kIntervals && last > first; ++k) times.push_back(first + (last - first) * k / kIntervals);
  return times;
}

Sweep Sweep::atVelocity(const SweepTimes& times, const Vector6d& velocity) {
  Sweep sweep{times, {}, motionOver(velocity, times.middle), velocity};
  for (const double time : times.knots()) sweep.poses.push_back(motionOver(velocity, time));
  for (const double time : times.pictures) sweep.at_pictures.push_back(motionOver(velocity, time));
  return sweep;
}

std::vector<float> timesOf(const Column& point_times, std::size_t size) {
  std::vector<float> times(padded(size));
  for (std::size_t first = 0; first < size; first += kBlockSize)
    readColumn(point_times, first, std::min(kBlockSize, size - first), 0, &times[first]);
  times.resize(size);
  for (float& time : times) time = std::abs(time) < kLargestValue ? time : 0;
  return times;
}

void deskew(ChannelCloud& cloud, const std::vector<float>& point_times, const Sweep& sweep) {
  std::vector<Eigen::Matrix4f> knots;
  for (const Pose& pose : sweep.poses) knots.emplace_back(pose.matrix().cast<float>());
  if (knots.size() == 1) knots.push_back(knots[0]);
  const auto intervals = static_cast<float>(knots.size() - 1);
  const auto first = static_cast<float>(sweep.times.first);
  const auto length = static_cast<float>(sweep.times.last - sweep.times.first);
  const float density = length > 0 ? intervals / length : 0;
  Table& points = cloud.table();
  forEachChunk(cloud.size(), kBlockSize, [&](Chunk chunk) {
    for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) {
      const float place = density * (point_times[i] - first);
      const auto knot = static_cast<std::size_t>(std::clamp(place, 0.0F, intervals - 1));

      const Eigen::Vector4f point(points[0][i], points[1][i], points[2][i], 1);
      const Eigen::Vector4f before = knots[knot] * point;
      const Eigen::Vector4f moved = before + (place - static_cast<float>(knot)) * (knots[knot + 1] * point - before);
      points.setVector(0, i, moved.head<3>());
    }
  });
}

std::vector<float> beamsOf(const ChannelCloud& cloud) {
  const auto size = static_cast<Eigen::Index>(cloud.size());
  const auto row = [&](int k) { return Eigen::ArrayXf::Map(cloud.table()[k], size); };
  std::vector<float> beams(cloud.size());
  Eigen::ArrayXf::Map(beams.data(), size) = row(2) / (row(0).square() + row(1).square() + row(2).square()).sqrt();
  return beams;
}

}  // namespace mcreg::detail
