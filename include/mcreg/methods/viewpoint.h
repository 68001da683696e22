#pragma once

#include <mcreg/methods/scan.h>

namespace mcreg::detail {

/// Range sensors work from about 0.25 to 100 m, counted in metres or in millimetres. Any other distance means that the
/// place is the origin of an object on a turntable, or of a map.
inline bool isWithinRange(const Extent& extent, const Eigen::Vector3d& place) {
  constexpr double kLeastRange = 0.25, kMostRange = 100;  // Metres.
  constexpr double kNarrowestView = 20;                   // The range over the radius of what is seen.
  const auto inMetres = [](double range) { return range > kLeastRange && range < kMostRange; };
  const double range = std::hypot((extent.center - place).norm(), extent.radius);
  return range < kNarrowestView * extent.radius && (inMetres(range) || inMetres(range / 1000));
}

/// Whether the points lie about the place as about a spinning LiDAR: in each sixteenth of the horizon, mostly within
/// 30° of it, and none in the place itself.
inline bool looksAllAround(const Surface& surface, const Eigen::Vector3f& place) {
  constexpr int kSectors = 16;
  constexpr double kMostRays = 0.75;
  constexpr float kSteepestSine = 0.5F;
  std::array<bool, kSectors> seen{};
  std::vector<float> sines;
  for (const std::uint32_t i : evenSample(surface.size(), 512)) {
    const Eigen::Vector3f ray = surface.positions().vector(0, i) - place;
    if (ray.norm() < surface.voxel) return false;
    sines.push_back(std::abs(ray.z()) / ray.norm());
    seen[static_cast<int>(kSectors * (std::atan2(ray.y(), ray.x()) / (2 * kPi) + 1)) % kSectors] = true;
  }
  return quantile(sines, kMostRays) < kSteepestSine &&
         std::all_of(seen.begin(), seen.end(), [](bool sector) { return sector; });
}

/// The rays of a prepared scan. Many files do not say where the sensor was, and their origin is anywhere, so the
/// `stated` place, in the user's coordinates, is put to the test. If it fails, a sensor that looked all around is
/// sought among its points. Empty if no place passes.
inline Rays findRays(const Scan& scan, const Eigen::Vector3d& stated) {
  const Surface& surface = scan.levels[std::min<std::size_t>(1, scan.levels.size() - 1)];
  const double spacing = scan.planar || scan.levels.size() > 1 ? surface.voxel : 2 * scan.voxel;
  const auto local = [&](const Eigen::Vector3d& place) {
    Eigen::Vector3f sensor = (scan.frame.inverse() * place).cast<float>();
    if (scan.planar) sensor.z() = 0;
    return sensor;
  };
  const auto tested = [&](const Eigen::Vector3d& place) {
    Rays rays = isWithinRange(scan.extent, place) ? Rays(surface, local(place), spacing) : Rays();
    return !rays.empty() && rays.selfOcclusion() < kMostSelfOcclusion ? std::move(rays) : Rays();
  };
  if (Rays rays = tested(stated); !rays.empty()) return rays;
  // Returns crowd around the sensor, so their median is near it. It is a little lower, since most are from the ground.
  constexpr double kSensorHeight = 0.07;  // Radii.
  const Eigen::Vector3d middle = scan.extent.center + Eigen::Vector3d(0, 0, kSensorHeight * scan.extent.radius);
  return looksAllAround(surface, local(middle)) ? tested(middle) : Rays();
}

}  // namespace mcreg::detail
