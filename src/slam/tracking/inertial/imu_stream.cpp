#include "slam/tracking/inertial/imu_stream.h"

#include <mcreg/core/require.h>
#include <mcreg/core/statistics.h>

namespace mcreg::detail {
namespace {

/// Seconds. Over a longer gap, the poses of the scans say more about the motion than its two ends do.
constexpr double kLongestGap = 0.1;

/// No clock in seconds has run for 3,000 years, so such a time is a Unix time in ms, µs or ns.
double inSeconds(double time) { return time / (time > 1e17 ? 1e9 : time > 1e14 ? 1e6 : time > 1e11 ? 1e3 : 1); }

}  // namespace

void ImuStream::add(const slam::ImuSample& sample) {
  Sample next{inSeconds(sample.time), {}, 0};
  next.reading << sample.angular_rate, sample.acceleration;
  require(std::isfinite(next.time) && (next.reading.array().abs() < 1e15).all(), "an IMU sample must be finite");
  const std::size_t place = indexAfter(next.time);
  if (place > 0) {
    const Sample& before = samples_[place - 1];
    const double step = next.time - before.time;
    if (step == 0) return;
    period_ = period_ > 0 ? period_ + 0.05 * (std::min(step, 2 * period_) - period_) : step;
  }
  next.clipped = clippedParts(next.reading, place);
  lowest_ = lowest_.cwiseMin(next.reading);
  highest_ = highest_.cwiseMax(next.reading);
  saturated_ += next.clipped != 0 ? 1 : 0;
  samples_.insert(samples_.begin() + static_cast<std::ptrdiff_t>(place), next);
  if (place > 1) removeSpike(place - 1);
}

/// A signal that has swung widely, and stays at the very same extreme, is at the end of its range.
std::uint8_t ImuStream::clippedParts(const ImuReading& reading, std::size_t place) const {
  std::uint8_t parts = 0;
  for (int k = 0; k < 6 && place > 1; ++k) {
    const double value = reading[k];
    const bool extreme = value > 0 ? value >= highest_[k] : value <= lowest_[k];
    const bool stays = value == samples_[place - 1].reading[k] && value == samples_[place - 2].reading[k];
    if (extreme && stays && highest_[k] - lowest_[k] > std::max(std::abs(value) / 4, 0.5)) parts |= 1U << k;
  }
  return parts;
}

/// One value that is far from two neighbours which agree was garbled on its way: no body moves like that.
void ImuStream::removeSpike(std::size_t index) {
  constexpr double kSpike = 40;  // Times the usual roughness.
  constexpr std::size_t kFirstSamples = 20;
  const ImuReading& before = samples_[index - 1].reading;
  const ImuReading& after = samples_[index + 1].reading;
  ImuReading& reading = samples_[index].reading;
  for (int k = 0; k < 6; ++k) {
    const double between = (before[k] + after[k]) / 2;
    const double departure = std::abs(reading[k] - between);
    const double change = std::abs(after[k] - before[k]) / 2;
    if (samples_.size() >= kFirstSamples && departure > kSpike * std::max(roughness_[k], change)) {
      reading[k] = between;
    }
    // The sample before a spike departs from its neighbours too, so no one sample may add much.
    const double seen = roughness_[k] > 0 ? std::min(departure, 10 * roughness_[k]) : departure;
    roughness_[k] += 0.05 * (seen - roughness_[k]);
  }
}

void ImuStream::forgetBefore(double time) {
  while (samples_.size() > 1 && samples_[1].time < time) samples_.pop_front();
}

std::size_t ImuStream::indexAfter(double time) const {
  const auto is_after = [](double t, const Sample& sample) { return t < sample.time; };
  return std::upper_bound(samples_.begin(), samples_.end(), time, is_after) - samples_.begin();
}

bool ImuStream::covers(double from, double to) const {
  if (samples_.size() < 2) return false;
  const double longest = kLongestGap + 1.5 * std::min(period_, kLongestGap);
  if (!(samples_.front().time < from + longest / 2 && samples_.back().time > to - longest / 2)) return false;
  for (std::size_t k = std::max<std::size_t>(indexAfter(from), 1); k < samples_.size() && samples_[k - 1].time < to;
       ++k) {
    if (samples_[k].time - samples_[k - 1].time > longest) return false;
  }
  return true;
}

ImuReading ImuStream::at(double time) const {
  const std::size_t next = indexAfter(time);
  if (next == 0) return samples_.front().reading;
  if (next == samples_.size()) return samples_.back().reading;
  const Sample& a = samples_[next - 1];
  const Sample& b = samples_[next];
  return a.reading + (time - a.time) / (b.time - a.time) * (b.reading - a.reading);
}

ImuReading ImuStream::mean(double from, double to) const {
  ImuReading sum = ImuReading::Zero();
  forEachPiece(from, to, [&](double seconds, const ImuReading& reading) { sum += seconds * reading; });
  return sum / (to - from);
}

ImuReading ImuStream::noise(double from, double to) const {
  constexpr std::size_t kEarlierSamples = 10;  // A slow IMU has too few between two scans.
  ImuReading squares = ImuReading::Zero();
  double count = 0;
  const std::size_t end = std::min(indexAfter(to) + 1, samples_.size());
  for (std::size_t k = std::max(indexAfter(from), kEarlierSamples + 2) - kEarlierSamples; k < end; ++k) {
    squares += (samples_[k].reading - 2 * samples_[k - 1].reading + samples_[k - 2].reading).cwiseAbs2();
    ++count;
  }
  // The second difference of white noise has six times its variance.
  return squares * period_ / (6 * std::max(count, 1.0));
}

ImuReading ImuStream::missed(double from, double to) const {
  ImuReading error = ImuReading::Zero();
  const std::size_t first = std::max<std::size_t>(indexAfter(from), 1);
  for (std::size_t k = first; k < samples_.size() && samples_[k - 1].time < to; ++k) {
    const Sample& sample = samples_[k];
    const double seconds = sample.time - samples_[k - 1].time;
    if (seconds > 3 * period_) error += seconds / 4 * (sample.reading - samples_[k - 1].reading).cwiseAbs();
    for (int part = 0; part < 6; ++part) {
      if ((sample.clipped >> part & 1U) != 0) error[part] += seconds * std::abs(sample.reading[part]) / 2;
    }
  }
  // Beyond the last sample, the signal is taken to change as it did in the same time before it.
  const double late = to - samples_.back().time;
  if (late > 0) error += late / 2 * (samples_.back().reading - at(samples_.back().time - late)).cwiseAbs();
  return error.cwiseAbs2();
}

}  // namespace mcreg::detail
