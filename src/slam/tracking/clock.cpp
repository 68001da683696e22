#include "slam/tracking/clock.h"

#include <cmath>
#include <utility>

namespace mcreg::detail {
namespace {

constexpr std::size_t kMemory = 32;        // Intervals.
constexpr double kShortestPeriod = 0.002;  // Seconds. No range sensor gives more than 500 scans a second.

void remember(double interval, std::vector<double>& intervals) {
  if (intervals.size() == kMemory) intervals.erase(intervals.begin());
  intervals.push_back(interval);
}

}  // namespace

Clock::Tick Clock::next(double stamp, const std::optional<double>& received, const Witness& witness, Notes& notes) {
  const double between_stamps = stamp - std::exchange(stamp_, stamp);
  const std::optional<double> last_received = std::exchange(received_, received);
  if (!std::exchange(started_, true)) {
    time_ = std::isfinite(stamp) ? stamp : 0;
    return {time_, period()};
  }
  std::optional<double> between_arrivals;
  if (received && last_received) between_arrivals = *received - *last_received;
  learnPeriod(between_stamps, between_arrivals);

  // After a stamp that was repaired, the next either comes back to the repaired time, or goes on from that stamp.
  const double since_time = stamp - time_;
  const auto misfit = [&](double seconds) { return std::abs(std::log(seconds / period())); };
  const bool goes_on = between_stamps > period() / 3 && !(misfit(since_time) <= misfit(between_stamps));
  const double stamped = goes_on ? between_stamps : since_time;
  const double seconds = weigh(stamped, between_arrivals, witness);
  if (seconds == stamped) {
    time_ = stamp;
    return {time_, seconds, goes_on};
  }
  if (stamps_advance_) {
    const bool slight = std::abs(stamped) < kMemory * period();
    notes.add(slight && between_stamps >= 0
                  ? "some stamps are bunched, repeated or late, so tracking spaces those scans by the sensor's period"
                  : "the stamps jump where the scans do not, so tracking leaves out the jump");
  }
  time_ += seconds;
  return {time_, seconds};
}

void Clock::learnPeriod(double between_stamps, const std::optional<double>& between_arrivals) {
  remember(between_stamps, stamp_intervals_);
  if (between_arrivals) remember(*between_arrivals, arrival_intervals_);
  const Period by_stamps = periodOf(stamp_intervals_, period());
  const Period by_arrivals = periodOf(arrival_intervals_, period());
  stamps_advance_ = by_stamps.seconds > kShortestPeriod;
  if (stamps_advance_) {
    period_ = by_stamps;
  } else if (by_arrivals.seconds > kShortestPeriod) {
    period_ = by_arrivals;
  }
}

bool Clock::keepsPeriod(double seconds) const { return std::abs(seconds - period()) < period() / 4; }

/// Returns the interval to believe.
double Clock::weigh(double stamped, const std::optional<double>& between_arrivals, const Witness& witness) const {
  if (keepsPeriod(stamped)) return stamped;
  if (!(stamped > kShortestPeriod) || !std::isfinite(stamped)) {
    // The stamp says nothing. If the recorder saw a gap meanwhile, there may have been one.
    const double arrived = between_arrivals.value_or(0);
    return arrived > 2 * period() && std::isfinite(arrived) ? witness(period(), arrived).value_or(arrived) : period();
  }
  const bool too_soon = stamped < period() / (period_.steady ? 3 : 8);
  const bool arrived_in_time = between_arrivals && keepsPeriod(*between_arrivals);
  if (!period_.steady && !too_soon) return stamped;
  // Scans are often lost, so a long interval is believed unless a witness speaks against it.
  return witness(period(), stamped).value_or(too_soon || arrived_in_time ? period() : stamped);
}

}  // namespace mcreg::detail
