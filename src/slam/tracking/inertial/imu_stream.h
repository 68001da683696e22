#pragma once

#include <mcreg/slam/imu.h>

#include <deque>

namespace mcreg::detail {

/// An angular rate and an acceleration, in that order, in the IMU's own units.
using ImuReading = Vector6d;

/// The recent samples of an IMU, as a signal that is linear between them and constant beyond them. Times are its own.
class ImuStream {
 public:
  /// They may come out of order. One that repeats a time is dropped. Throws std::invalid_argument unless it is finite.
  void add(const slam::ImuSample& sample);
  void forgetBefore(double time);

  bool empty() const { return samples_.empty(); }

  /// Whether it has this time with no gap that is too long to bridge.
  bool covers(double from, double to) const;

  /// Calls `visit(seconds, mean)` for each piece between two samples, from one time to the other, which may be earlier.
  template <typename Visit>
  void forEachPiece(double from, double to, const Visit& visit) const {
    ImuReading last = at(from);
    const auto reach = [&](double time, const ImuReading& reading) {
      visit(time - from, ImuReading((last + reading) / 2));
      from = time;
      last = reading;
    };
    std::size_t next = indexAfter(from);
    if (to >= from) {
      for (; next < samples_.size() && samples_[next].time < to; ++next)
        reach(samples_[next].time, samples_[next].reading);
    } else {
      while (next-- > 0 && samples_[next].time > to) reach(samples_[next].time, samples_[next].reading);
    }
    reach(to, at(to));
  }

  ImuReading at(double time) const;
  /// `to` must be after `from`.
  ImuReading mean(double from, double to) const;

  /// For each part of a reading, the variance that integrating it from `from` to `to` gains each second. Noise,
  /// vibration and motion that is too fast for the IMU's rate all make a sample differ from the mean of its two
  /// neighbours, so that is what is measured.
  ImuReading noise(double from, double to) const;
  /// The variance of the whole integral that comes from gaps, and from readings at the end of the IMU's range.
  ImuReading missed(double from, double to) const;

  /// How many samples were at the end of the range.
  std::size_t saturated() const { return saturated_; }

 private:
  struct Sample {
    double time;
    ImuReading reading;
    std::uint8_t clipped;  ///< A bit for each part.
  };

  std::size_t indexAfter(double time) const;
  void removeSpike(std::size_t index);
  std::uint8_t clippedParts(const ImuReading& reading, std::size_t place) const;

  std::deque<Sample> samples_;
  double period_ = 0;  ///< The usual time between samples.
  ImuReading lowest_ = ImuReading::Constant(HUGE_VAL);
  ImuReading highest_ = ImuReading::Constant(-HUGE_VAL);
  ImuReading roughness_ = ImuReading::Zero();  ///< The running mean of how far a sample is from its neighbours' mean.
  std::size_t saturated_ = 0;
};

}  // namespace mcreg::detail
