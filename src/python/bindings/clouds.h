#pragma once

#include <mcreg/io/cloud_file.h>

#include <chrono>
#include <list>

#include "bindings/keywords.h"
#include "core/checkpoint.h"

namespace mcreg::python {

/// A cloud that Python lends for one call, read in place: a File, or what mcreg._cloud.lend() makes of an array.
class Lent {
 public:
  /// Throws ValueError if it lacks a channel that was asked for by name.
  Lent(nb::handle cloud, const ChannelChoice& channels);

  const CloudView& view() const { return view_; }
  /// Seconds after `stamp`, if the cloud says.
  std::optional<Column> pointTimes(double stamp);

 private:
  void viewRecords(nb::handle records, const ChannelChoice& channels);
  void viewColumns(nb::handle columns, const ChannelChoice& channels);

  std::list<Buffer> buffers_;
  io::CloudFile layout_;                 ///< Of a structured array.
  const io::CloudFile* file_ = nullptr;  ///< That, or the File.
  const std::uint8_t* records_ = nullptr;
  CloudView view_;
  std::optional<Column> times_;
  std::vector<float> sweep_;
};

/// A copy, as the keywords of mcreg.Cloud.
nb::dict toCloud(const CloudView& view, const std::optional<Column>& point_times = std::nullopt);

void bindFiles(nb::module_& module);
void bindRegistration(nb::module_& module);
void bindMeasuring(nb::module_& module);
void bindSlam(nb::module_& module);
void bindRobot(nb::module_& module);

/// Calls `work` while other Python threads run.
template <typename Work>
auto withoutGil(const Work& work) {
  const nb::gil_scoped_release released;
  return work();
}

/// Calls `work` without the GIL, and takes it ten times a second to let Ctrl-C end the work.
template <typename Work>
auto interruptibly(const Work& work) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval(100);
  const detail::Checkpoint checkpoint([due = Clock::now() + kInterval, kInterval]() mutable {
    if (Clock::now() < due) return;
    const nb::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    due = Clock::now() + kInterval;
  });
  return withoutGil(work);
}

/// The keywords of mcreg.Result.
nb::dict toPython(const Result& result);

/// Copies of columns, side by side in their own type if `as_stored`, and else as what they mean, in that of
/// `otherwise`.
nb::object toColumns(const std::vector<Column>& columns, std::size_t size, bool as_stored, ScalarType otherwise);

using FieldTuples = std::vector<std::tuple<std::string, std::size_t, int, std::size_t>>;  ///< As in ROS's PointField.

}  // namespace mcreg::python
