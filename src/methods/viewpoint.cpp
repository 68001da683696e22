#include <mcreg/methods/viewpoint.h>

namespace mcreg::detail {
namespace {

/// Range sensors work from about 0.25 to 100 m, counted in metres or in millimetres. Any other distance means that the
/// place is the origin of an object on a turntable, or of a map.
bool isWithinRange(const Extent& extent, const Eigen::Vector3d& place) {
  constexpr double kLeastRange = 0.25, kMostRange = 100;  // Metres.
  constexpr double kNarrowestView = 20;                   // The range over the radius of what is seen.
  const auto inMetres = [](double range) { return range > kLeastRange && range < kMostRange; };
  const double range = std::hypot((extent.center - place).norm(), extent.radius);
  return range < kNarrowestView * extent.radius && (inMetres(range) || inMetres(range / 1000));
}

/// Whether the points lie about the place as about a spinning LiDAR: in each sixteenth of the horizon, mostly within
/// 30° of it, and none in the place itself.
bool looksAllAround(const Surface& surface, const Eigen::Vector3f& place) {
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

/// Whether the points show signs of having been measured from `place`, which is in the user's coordinates. An object
/// that was saved in a fixture's frame hides no part of itself from many places, so that alone is no sign.
bool isSupported(const Scan& scan, const Surface& surface, const CloudView& cloud, const Eigen::Vector3d& place,
                 bool needs_crowding) {
  constexpr std::size_t kSampleSize = 256;
  constexpr double kCrowded = 0.85;       // The median range of the points, over that of the voxels.
  constexpr double kNarrowestView = 3.5;  // The range over the radius of what is seen: a view of about 35°.
  constexpr float kGrazing = 0.1F;        // The sine of 6°.

  const Eigen::Vector3f sensor = (scan.frame.inverse() * place).cast<float>();
  std::vector<float> voxel_ranges;
  std::vector<float> sines;
  for (const std::uint32_t i : evenSample(surface.size(), kSampleSize)) {
    const Eigen::Vector3f ray = surface.positions().vector(0, i) - sensor;
    voxel_ranges.push_back(ray.norm());
    sines.push_back(std::abs(ray.normalized().dot(surface.shapes.vector(kNormalField, i))));
  }
  std::vector<double> ranges;
  for (const Eigen::Vector3d& point : sampleValid(cloud, kSampleSize)) ranges.push_back((point - place).norm());
  // Rays fan out, so returns are denser near a sensor.
  const bool crowded = median(ranges) < kCrowded * median(voxel_ranges);
  // Downsampling hides that. But what a sensor sees still fills a wide view, and much of it faces the sensor.
  const bool fills_view = median(ranges) < kNarrowestView * scan.extent.radius && median(sines) > kGrazing;
  return crowded || (fills_view && !needs_crowding);
}

}  // namespace

Rays findRays(const Scan& scan, const CloudView& cloud) {
  if (!cloud.sensor.allFinite()) return {};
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
  const bool stated = !cloud.sensor.isZero(0);
  if (stated || isSupported(scan, surface, cloud, cloud.sensor, /*needs_crowding=*/false)) {
    if (Rays rays = tested(cloud.sensor); !rays.empty()) return rays;
  }
  // Returns crowd around the sensor, so their median is near it. It is a little lower, since most are from the ground.
  constexpr double kSensorHeight = 0.07;  // Radii.
  const Eigen::Vector3d middle = scan.extent.center + Eigen::Vector3d(0, 0, kSensorHeight * scan.extent.radius);
  const bool plausible =
      looksAllAround(surface, local(middle)) && isSupported(scan, surface, cloud, middle, /*needs_crowding=*/true);
  return plausible ? tested(middle) : Rays();
}

}  // namespace mcreg::detail
