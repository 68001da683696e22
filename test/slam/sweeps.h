#pragma once

#include <mcreg/core/statistics.h>

#include "slam/runs.h"

namespace mcreg::test {

using Path = std::function<Pose(double)>;

/// A run of raw sweeps, a tenth of a second apart from the time 0, each stamped at its middle.
struct Sweeps {
  Path path;
  std::vector<sim::Scan> scans;

  Sweeps(const sim::Scene& scene, const sim::Lidar& lidar, Path along, unsigned count, unsigned seed = 0)
      : path(std::move(along)) {
    for (unsigned step = 0; step < count; ++step)
      scans.push_back(lidar.sweep(
          scene, [&](double time) { return path(0.1 * step + time); }, 1000 * seed + step));
  }

  Pose truth(std::size_t step) const { return path(0).inverse() * path(0.1 * static_cast<double>(step)); }

  std::vector<slam::ImuSample> record(const sim::Imu& imu, unsigned seed = 1) const {
    return imu.record(path, -0.3, 0.1 * static_cast<double>(scans.size()) + 0.2, seed);
  }

  template <typename Estimator>
  std::vector<slam::Estimate> track(Estimator& estimator, const std::vector<slam::ImuSample>& samples = {}) const {
    for (const slam::ImuSample& sample : samples) estimator.addImu(sample);
    std::vector<slam::Estimate> estimates;
    for (unsigned step = 0; step < scans.size(); ++step) {
      slam::Frame frame = frameOf(scans[step].cloud, step);
      frame.point_times = Column::of(scans[step].times.data());
      estimates.push_back(estimator.add(frame));
    }
    return estimates;
  }

  /// The root mean square of how far each step is off, as the displacement of points 5 m away.
  double stepError(const std::vector<slam::Estimate>& estimates) const {
    double squares = 0;
    for (std::size_t k = 1; k < estimates.size(); ++k) {
      const Pose step = Pose(estimates[k - 1].pose).inverse() * Pose(estimates[k].pose);
      squares += detail::square(detail::displacement(detail::stepBetween(truth(k - 1).inverse() * truth(k), step), 5));
    }
    return std::sqrt(squares / static_cast<double>(estimates.size() - 1));
  }
};

/// A small LiDAR that sees floor and ceiling too.
inline const sim::Lidar kHandLidar{24, 240, -35, 35, 360, 30};

inline slam::OdometryOptions withImuAt(const Pose& pose) {
  slam::OdometryOptions options;
  options.imu_pose = pose.matrix();
  return options;
}

}  // namespace mcreg::test
