#include "slam/tracking/beam_order.h"

#include "slam/tracking/observation.h"

namespace mcreg::detail {
namespace {

/// The first becomes the last. NaN stays.
std::vector<float> inReverse(std::vector<float> times) {
  float first = HUGE_VALF;
  float last = -HUGE_VALF;
  for (const float time : times) {
    first = std::fmin(first, time);
    last = std::fmax(last, time);
  }
  for (float& time : times) time = first + last - time;
  return times;
}

std::vector<float> copyOfTimes(const slam::Frame& frame) {
  std::vector<float> times(frame.cloud.size);
  copyColumn(*frame.point_times, Column::of(times.data()), times.size());
  return times;
}

}  // namespace

std::optional<Column> BeamOrder::timesOf(const slam::Frame& frame) {
  if (!reversed_ || !frame.point_times) return frame.point_times;
  times_ = inReverse(copyOfTimes(frame));
  return Column::of(times_.data());
}

/// The gap that is left between two scans, if both are deskewed in one order.
double BeamOrder::misfit(const RawScan& a, const RawScan& b, bool reversed, const LazyScan& view, const MapKind& kind) {
  const auto straighten = [&](const RawScan& raw) {
    const auto points = std::make_shared<ChannelCloud>(raw.points);
    const std::vector<float> times = reversed ? inReverse(raw.point_times) : raw.point_times;
    const Sweep sweep = Sweep::atVelocity(raw.times, raw.velocity);
    deskew(*points, detail::timesOf(Column::of(times.data()), times.size()), sweep);
    return Keyframe{std::make_shared<LazyScan>(points->view(), points, measureExtent(*points), view.options()),
                    raw.pose * sweep.middle.inverse()};
  };
  const Keyframe later = straighten(b);
  const Estimate found = LocalMap(straighten(a), kind).refine(*later.scan, later.pose);
  return found.refuted ? kNaN : found.result.rmse;
}

/// Two scans that were taken at one velocity are bent alike, and fit each other in either order. So the order shows
/// only between scans whose velocities differ. The local map is no witness, since it was made in one of the two orders.
void BeamOrder::learn(const slam::Frame& frame, const SweepTimes& times, const std::optional<Pose>& pose,
                      const LazyScan& view, const MapKind& kind, Notes& notes) {
  constexpr std::size_t kMemory = 10;  // Scans.
  constexpr double kLeastSkew = 0.15;  // Voxels.
  constexpr double kMostFromOnePair = 0.3;
  constexpr double kEnoughToChange = 0.5;
  constexpr double kEnoughToStop = 3;
  if (!kind.planar || !pose || !(times.last > times.first) || std::abs(evidence_) > kEnoughToStop) {
    recent_.clear();
    return;
  }
  if (recent_.size() == kMemory) recent_.pop_front();
  recent_.push_back({centredOn(withExactChannels(frame.cloud, channelNames(view.cloud())), Eigen::Vector3d::Zero()),
                     reversed_ ? inReverse(copyOfTimes(frame)) : copyOfTimes(frame), times, *pose});
  if (recent_.size() < 3) return;
  const RawScan& before = recent_[recent_.size() - 3];
  RawScan& scan = recent_[recent_.size() - 2];
  const double seconds = times.stamp + times.middle - before.times.stamp - before.times.middle;
  if (!(seconds > 0)) {
    recent_.clear();
    return;
  }
  scan.velocity = twistOf(before.pose.inverse() * *pose) / seconds;

  const RawScan* partner = nullptr;
  double largest_skew = kLeastSkew * view.voxel();
  const Sweep own = Sweep::atVelocity(scan.times, scan.velocity);
  for (std::size_t k = 1; k + 2 < recent_.size(); ++k) {
    const double skew = skewBetween(own, Sweep::atVelocity(scan.times, recent_[k].velocity), view.extent());
    if (skew > largest_skew) partner = &recent_[k];
    largest_skew = std::max(largest_skew, skew);
  }
  if (partner == nullptr) return;
  const double gain = std::log(misfit(*partner, scan, false, view, kind) / misfit(*partner, scan, true, view, kind));
  if (!std::isfinite(gain)) return;
  evidence_ += std::clamp(gain, -kMostFromOnePair, kMostFromOnePair);
  if (std::abs(evidence_) > kEnoughToChange) reversed_ = evidence_ > 0;
  if (reversed_) notes.add("the laser lists its beams against their order in time, so their times are reversed");
}

}  // namespace mcreg::detail
