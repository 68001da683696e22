#pragma once

#include <functional>
#include <optional>

#include "core/period.h"
#include "slam/tracking/notes.h"

namespace mcreg::detail {

/// Tells when each scan was taken. It is the one place where stamps are doubted.
///
/// A sensor keeps its period far better than a driver keeps its stamps. So a stamp that breaks the period is weighed
/// against the stamps before it, the recorder's clock, and the scan's own motion.
class Clock {
 public:
  /// Is given two intervals since the scan before: the period, and what the stamps say. Returns the one that the scan's
  /// own motion shows, if it can tell.
  using Witness = std::function<std::optional<double>(double period, double stamped)>;

  struct Tick {
    double time = 0;       ///< On the stamps' clock.
    double seconds = 0;    ///< Since the scan before. Above 0.
    bool stepped = false;  ///< That clock was set anew, so the time of the scan before is not `seconds` earlier.
  };

  Tick next(double stamp, const std::optional<double>& received, const Witness& witness, Notes& notes);

  double period() const { return period_.seconds; }

 private:
  static constexpr double kAssumedPeriod = 0.1;

  void learnPeriod(double between_stamps, const std::optional<double>& between_arrivals);
  bool keepsPeriod(double seconds) const;
  double weigh(double stamped, const std::optional<double>& between_arrivals, const Witness& witness) const;

  bool started_ = false;
  double time_ = 0;   ///< Of the last scan.
  double stamp_ = 0;  ///< Its stamp, which may be no number.
  std::optional<double> received_;
  std::vector<double> stamp_intervals_;  ///< The recent ones.
  std::vector<double> arrival_intervals_;
  Period period_{kAssumedPeriod, true};
  bool stamps_advance_ = false;
};

}  // namespace mcreg::detail
