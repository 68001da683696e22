#include "slam/tracking/self_filter.h"

#include <mcreg/segmentation/ground_model.h>

namespace mcreg::detail {
namespace {

constexpr double kArmsLength = 0.5;  // Metres.

std::vector<double> rangesOf(const std::vector<Eigen::Vector3d>& rays) {
  std::vector<double> ranges(rays.size());
  for (std::size_t i = 0; i < rays.size(); ++i) ranges[i] = rays[i].norm();
  return ranges;
}

}  // namespace

CloudView SelfFilter::take(const CloudView& cloud, Notes& notes) {
  cloud_ = cloud;
  constexpr std::size_t kSampleSize = 512;
  const std::vector<Eigen::Vector3d> rays = sampleRays(cloud, kSampleSize);
  // A scan with few misses does not show their range, so a range that several scans in a row have shown is kept.
  constexpr int kAmpleRepeats = 4;
  const std::optional<Shell> misses = findMisses(rays);
  repeats_ = misses && misses_ && misses_->holds((misses->inner + misses->outer) / 2) ? repeats_ + 1 : 0;
  if (repeats_ == kAmpleRepeats) {
    knows_misses_ = true;
    notes.add("beams that met nothing are written at the greatest range, and are left out");
  }
  if (misses || !knows_misses_) misses_ = misses;
  cover_range_ = 0;
  findCover(rangesOf(withinRange(rays)));
  rays_.clear();
  return mask();
}

/// A cover is within arm's length, and far nearer than the scene was before.
void SelfFilter::findCover(std::vector<double> ranges) {
  covered_ = false;
  if (ranges.size() < kLeastPoints) return;
  double limit = std::min(kArmsLength * metre_, usual_range_ / 6);
  if (usual_range_ == 0) {
    metre_ = unitsPerMetre(measureExtent(cloud_), ground_);
    // With no scene to compare with, it must also be at about one range all over.
    const double outer = quantile(ranges, 0.9);
    const bool is_cap = outer < kArmsLength * metre_ / 3 && outer < 1.6 * quantile(ranges, 0.1);
    limit = is_cap ? kArmsLength * metre_ : 0;
  }
  const std::size_t all = ranges.size();
  ranges.erase(std::remove_if(ranges.begin(), ranges.end(), [&](double range) { return range < limit; }), ranges.end());
  if (3 * (all - ranges.size()) > all) cover_range_ = limit;  // Fewer may be a door frame.
  covered_ = 10 * ranges.size() < all;
  if (covered_) return;
  const double range = quantile(ranges, 0.75);
  usual_range_ = usual_range_ > 0 ? usual_range_ * std::pow(range / usual_range_, 0.1) : range;
}

bool SelfFilter::isOutOfRange(double range) const {
  return range < std::max(min_range_, cover_range_) || (misses_ && misses_->holds(range));
}

std::vector<Eigen::Vector3d> SelfFilter::withinRange(std::vector<Eigen::Vector3d> rays) const {
  const auto is_out = [this](const Eigen::Vector3d& ray) { return isOutOfRange(ray.norm()); };
  rays.erase(std::remove_if(rays.begin(), rays.end(), is_out), rays.end());
  return rays;
}

/// Fills rays_, which most scans do without.
void SelfFilter::sample() {
  constexpr std::size_t kSampleSize = 2048;
  if (rays_.empty()) rays_ = withinRange(sampleRays(cloud_, kSampleSize));
}

CloudView SelfFilter::mask() {
  if (min_range_ == 0 && cover_range_ == 0 && !misses_ && carried_.empty()) return cloud_;
  masked_ = MaskedCloud(cloud_,
                        [this](const Eigen::Vector3d& ray) { return isOutOfRange(ray.norm()) || carried_.holds(ray); });
  return masked_.view();
}

MaskedCloud SelfFilter::withoutCarried(const CloudView& cloud) const {
  return MaskedCloud(cloud, [this](const Eigen::Vector3d& ray) { return carried_.holds(ray); });
}

/// A test costs about as much as tracking a scan. So it is made often only where something may have joined the sensor.
bool SelfFilter::isDue(double step, bool moved, bool trusted) const {
  constexpr int kFirstScans = 8;
  if (scans_ < kFirstScans || !trusted || step < usual_step_ / 2 || (moved && !found_once_.empty())) return true;
  return since_test_ >= (moved && carried_.empty() ? 24 : 4);
}

/// What travels with the sensor can hold it in place. Returns the pose that the farther points give, if it is
/// another.
std::optional<Pose> SelfFilter::poseByFarPoints(LazyScan& view, const Pose& pose, LocalMap& map) const {
  std::vector<double> ranges = rangesOf(rays_);
  for (const double share : {0.7, 0.9, 0.4}) {
    const double limit = quantile(ranges, share);
    const MaskedCloud far(view.cloud(), [&](const Eigen::Vector3d& ray) { return ray.norm() < limit; });
    LazyScan part(far.view(), nullptr, view.extent(), view.options());
    const Estimate found = map.refine(part, pose);
    if (!found.result.trusted && found.result.status != Status::Degenerate) continue;
    const auto is_there = [&](const Pose& other, double voxels) {
      return viewChange(other.inverse() * found.pose(), view.extent()) < voxels * view.voxel();
    };
    if (is_there(pose, 1) && found.result.trusted) return std::nullopt;
    if (is_there(pose, 1)) continue;
    // Far points are sparse, and may hold a direction only faintly. They do hold it if they pull back from beyond too.
    const Pose beyond = found.pose() * pose.inverse() * found.pose();
    if (found.result.trusted || is_there(map.refine(part, beyond).pose(), 0.5)) return found.pose();
  }
  return std::nullopt;
}

/// Whether the points are many, and lie close together for the size of the scene.
bool SelfFilter::isOneLargeThing(const std::vector<Eigen::Vector3d>& points) const {
  if (50 * points.size() < rays_.size()) return false;
  const auto count = static_cast<double>(points.size());
  Eigen::Vector3d middle = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& point : points) middle += point / count;
  double spread = 0;
  for (const Eigen::Vector3d& point : points) spread += (point - middle).norm() / count;
  return spread < usual_range_ / 4;
}

/// Returns those of the points that the two tests before have found too.
std::vector<Eigen::Vector3d> SelfFilter::confirm(const std::vector<Eigen::Vector3d>& suspects, double voxel) {
  std::vector<Eigen::Vector3d> unknown;
  std::copy_if(suspects.begin(), suspects.end(), std::back_inserter(unknown),
               [this](const Eigen::Vector3d& point) { return !carried_.holds(point); });
  std::vector<Eigen::Vector3d> thrice = amid(unknown, found_twice_, voxel);
  found_twice_ = amid(unknown, found_once_, voxel);
  found_once_ = std::move(unknown);
  return thrice;
}

std::optional<CloudView> SelfFilter::learn(LazyScan& view, const Estimate& found, LocalMap& map, Notes& notes) {
  if (!reference_ || covered_) return std::nullopt;
  const double voxel = view.voxel();
  const auto way = [&](const Pose& from, const Pose& to) { return viewChange(from.inverse() * to, view.extent()); };
  const Pose pose = found.pose();
  const bool moved = way(reference_->pose, pose) > kReach * voxel;
  const double step = way(last_pose_, pose);
  const bool may_be_held = !found.result.trusted || (!moved && step < voxel / 2);
  if (!moved && !may_be_held) return std::nullopt;
  if (!isDue(usual_step_ > voxel / 2 ? step : usual_step_, moved, found.result.trusted)) return std::nullopt;
  sample();
  if (rays_.size() < kLeastPoints) return std::nullopt;
  since_test_ = 0;
  carried_.forgetVacant(rays_);

  const std::optional<Pose> by_far_points = may_be_held ? poseByFarPoints(view, pose, map) : std::nullopt;
  if (!by_far_points && (!moved || found.refuted)) return std::nullopt;
  const Eigen::Translation3d sensor(view.cloud().sensor);
  const Pose motion = sensor.inverse() * reference_->pose.inverse() * by_far_points.value_or(pose) * sensor;
  std::vector<Eigen::Vector3d> suspects = findCarried(reference_->rays, rays_, motion, voxel);
  // What has held the sensor in place is dropped at once. Anything else must be found in three tests in a row.
  const bool held = by_far_points && 3 * way(reference_->pose, pose) < way(reference_->pose, *by_far_points);
  if (!held || !isOneLargeThing(suspects)) suspects = confirm(suspects, voxel);
  if (!carried_.add(suspects, voxel)) return std::nullopt;
  notes.add("something travels with the sensor, such as the robot's body or a person, and is left out");
  return mask();
}

void SelfFilter::finish(const std::optional<Pose>& pose, const LazyScan& view) {
  constexpr int kLongestAge = 12;  // Scans. A thing is found only if the reference has it too.
  ++scans_;
  ++since_test_;
  if (!pose) {
    reference_.reset();
    return;
  }
  const auto wayFrom = [&](const Pose& from) { return viewChange(from.inverse() * *pose, view.extent()); };
  if (reference_) usual_step_ += (wayFrom(last_pose_) - usual_step_) / 4;
  last_pose_ = *pose;
  if (reference_ && ++reference_->age <= kLongestAge && wayFrom(reference_->pose) <= kReach * view.voxel()) return;
  sample();
  reference_ = Reference{std::move(rays_), *pose};
}

}  // namespace mcreg::detail
