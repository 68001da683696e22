#include "simulator/sensors.h"

#include <mcreg/core/pose.h>

#include <random>

namespace mcreg::sim {
namespace {

using detail::kDegree;
using Eigen::Vector3d;

/// Casts rays, and collects what they return.
class Recorder {
 public:
  Recorder(const Scene& scene, const Vector3d& position, double range, unsigned seed) : range_(range), random_(seed) {
    for (const Body& body : scene) {
      if (body.bounds.isEmpty() || body.bounds.exteriorDistance(position) < range) near_.push_back(&body);
    }
    in_view_ = near_;
  }

  /// Until the next call, considers only the bodies that the plane through `point` with this `normal` cuts.
  void restrictTo(const Vector3d& point, const Vector3d& normal) {
    in_view_.clear();
    for (const Body* body : near_) {
      const Eigen::AlignedBox3d& box = body->bounds;
      if (box.isEmpty() || std::abs(normal.dot(box.center() - point)) <= normal.cwiseAbs().dot(box.sizes()) / 2)
        in_view_.push_back(body);
    }
  }

  /// `direction` is a unit vector in the sensor's frame. `noise` gives the σ of a distance.
  template <typename Noise>
  void cast(const Eigen::Isometry3d& pose, const Vector3d& direction, double time, const Noise& noise) {
    const Vector3d ray = pose.linear() * direction;
    const Body* hit = nullptr;
    double nearest = range_;
    for (const Body* body : in_view_) {
      const double distance = body->distance(pose.translation(), ray);
      if (distance > 1e-6 && distance < nearest) {
        nearest = distance;
        hit = body;
      }
    }
    if (hit == nullptr) return;
    positions_.emplace_back((nearest + noise(nearest) * normal_(random_)) * direction);
    colors_.push_back(hit->texture(pose * (nearest * direction)));
    scan_.kinds.push_back(hit->kind);
    scan_.times.push_back(static_cast<float>(time));
  }

  /// `mixing` turns a colour into the channels.
  Scan finish(const std::vector<std::string>& names, const Eigen::Matrix3f& mixing, float noise) {
    scan_.cloud = ChannelCloud(positions_.size(), names);
    for (std::size_t i = 0; i < positions_.size(); ++i) {
      scan_.cloud.setPosition(i, positions_[i]);
      for (std::size_t c = 0; c < names.size(); ++c) {
        const float value =
            mixing.row(static_cast<int>(c)).dot(colors_[i]) + noise * static_cast<float>(normal_(random_));
        scan_.cloud.channel(c)[i] = std::round(255 * std::clamp(value, 0.0F, 1.0F)) / 255;
      }
    }
    return std::move(scan_);
  }

 private:
  double range_;
  std::mt19937 random_;
  std::normal_distribution<double> normal_;
  std::vector<const Body*> near_, in_view_;
  std::vector<Vector3d> positions_;
  std::vector<Eigen::Vector3f> colors_;
  Scan scan_;
};

}  // namespace

double DepthCamera::focalLength() const { return width / 2.0 / std::tan(field_of_view * kDegree / 2); }

Scan DepthCamera::scan(const Scene& scene, const Eigen::Isometry3d& pose, unsigned seed) const {
  Recorder recorder(scene, pose.translation(), range, seed);
  const double f = focalLength();
  for (int v = 0; v < height; ++v) {
    const double down = v - (height - 1) / 2.0;
    recorder.restrictTo(pose.translation(), pose.linear() * Vector3d(0, f, -down).normalized());
    for (int u = 0; u < width; ++u) {
      const Vector3d direction = Vector3d(u - (width - 1) / 2.0, down, f).normalized();
      recorder.cast(pose, direction, 0,
                    [&](double distance) { return depth_noise * distance * distance * direction.z(); });
    }
  }
  return recorder.finish({"red", "green", "blue"}, exposure * Eigen::Matrix3f::Identity(), color_noise);
}

Scan Lidar::scan(const Scene& scene, const Eigen::Isometry3d& pose, unsigned seed) const {
  return sweep(
      scene, [&](double /*time*/) { return pose; }, seed);
}

Scan Lidar::sweep(const Scene& scene, const std::function<Eigen::Isometry3d(double)>& path, unsigned seed) const {
  Recorder recorder(scene, path(0).translation(), range, seed);
  for (int column = 0; column < columns; ++column) {
    const double share = (column + 0.5) / columns - 0.5, bearing = share * field_of_view * kDegree;
    const Eigen::Isometry3d pose = path(share * period);
    recorder.restrictTo(pose.translation(), pose.linear() * Vector3d(-std::sin(bearing), std::cos(bearing), 0));
    for (int beam = 0; beam < beams; ++beam) {
      const double rise = (lowest + (highest - lowest) * beam / std::max(1, beams - 1)) * kDegree;
      const Vector3d direction(std::cos(rise) * std::cos(bearing), std::cos(rise) * std::sin(bearing), std::sin(rise));
      recorder.cast(pose, direction, share * period, [&](double /*distance*/) { return range_noise; });
    }
  }
  return recorder.finish({"intensity"}, Eigen::Matrix3f::Identity(), intensity_noise);
}

std::vector<slam::ImuSample> Imu::record(const std::function<Eigen::Isometry3d(double)>& path, double from, double to,
                                         unsigned seed) const {
  constexpr double kStep = 1e-3;  // Seconds, for the central differences.
  const Vector3d gravity(0, 0, -9.80665);
  std::mt19937 random(seed);
  std::normal_distribution<double> normal(0, std::sqrt(rate));
  const auto noise = [&](double density) -> Vector3d {
    return density * Vector3d{normal(random), normal(random), normal(random)};
  };
  std::vector<slam::ImuSample> samples;
  for (int k = 0; from + k / rate <= to; ++k) {
    const double time = from + k / rate;
    const Eigen::Isometry3d before = path(time - kStep) * mount;
    const Eigen::Isometry3d now = path(time) * mount;
    const Eigen::Isometry3d after = path(time + kStep) * mount;
    const Eigen::AngleAxisd turn(before.linear().transpose() * after.linear());
    const Vector3d acceleration =
        (after.translation() - 2 * now.translation() + before.translation()) / (kStep * kStep);
    samples.push_back(
        {time + time_offset, turn.axis() * turn.angle() / (2 * kStep) + gyroscope_bias + noise(gyroscope_noise),
         now.linear().transpose() * (acceleration - gravity) + accelerometer_bias + noise(accelerometer_noise)});
  }
  return samples;
}

Eigen::Isometry3d camera(const Eigen::Isometry3d& mount) { return mount * pose(0, 0, 0, -90, 0, -90); }

}  // namespace mcreg::sim
