#pragma once

#include <mcreg/core/extent.h>
#include <mcreg/core/parallel.h>
#include <mcreg/segmentation/gaussian_process.h>
#include <mcreg/segmentation/ground_plane.h>
#include <mcreg/segmentation/kernels.h>

namespace mcreg::detail {

/// A scan's unit: as given, or millimetres if in metres it would be larger than any LiDAR can see.
inline double unitsPerMetre(const Extent& extent, const GroundOptions& options) {
  return options.units_per_metre > 0 ? options.units_per_metre : extent.radius > 300 ? 1000 : 1;
}

/// The height of the ground in each bin of a polar grid around the sensor, thesis 3.1. It refers to the scan, which
/// must outlive it. Lengths are in the scan's unit.
class GroundModel {
 public:
  GroundModel(const CloudView& scan, const Extent& extent, const GroundOptions& options,
              const std::optional<Attitude>& attitude);

  bool found() const { return !ground_.empty(); }
  const Attitude& attitude() const { return attitude_; }
  double unit() const { return unit_; }
  double sensorHeight() const { return sensor_height_; }

  /// Takes level coordinates, whose origin is on the ground under the sensor, into the scan's.
  Pose frame() const { return Eigen::Translation3d(sensor_) * to_level_.inverse(); }

  /// Writes level x and y, and as z the height above the ground, of up to kBlockSize points. Invalid ones are NaN.
  void readHeights(std::size_t first, std::size_t count, Rows out) const;

  /// Ground where the height is within κ_g of zero.
  GroundLabel label(float height) const {
    if (std::isnan(height)) return GroundLabel::Invalid;
    if (std::abs(height) < threshold_) return GroundLabel::Ground;
    return height > vehicle_height_ ? GroundLabel::Overhang : GroundLabel::Obstacle;
  }

 private:
  struct Prototype {
    float range, z;  ///< Of the bin's lowest point.
    float top;       ///< The z of its highest.
  };

  std::vector<Prototype> lowestPoints() const;
  void fitSector(const Prototype* prototypes, const Eigen::Vector2f& slope, int sector, const GroundOptions& options);

  const CloudView& scan_;
  double unit_;
  float threshold_, vehicle_height_;
  Eigen::Vector3d sensor_;
  Attitude attitude_;
  double sensor_height_ = 0;
  Pose to_level_ = Pose::Identity();
  PolarGrid grid_;
  std::vector<float> ground_;
};

inline constexpr double kFarthestRing = 120;  // Metres; the last ring takes all beyond.
inline constexpr float kEmptyBin = std::numeric_limits<float>::infinity();

inline Eigen::Vector3d aboveMiddle(const Extent& extent, double unit) {
  return extent.center + Eigen::Vector3d(0, 0, unit);
}

/// A scan that was moved into a map's coordinates has left its origin behind; its middle must stand in for the sensor.
inline Eigen::Vector3d sensorOf(const CloudView& scan, const Extent& extent, double unit) {
  const bool among_points = (scan.sensor - extent.center).head<2>().norm() <= std::max(4 * extent.radius, 30 * unit);
  return among_points && scan.sensor.allFinite() ? scan.sensor : aboveMiddle(extent, unit);
}

/// An integer that orders as the float does.
inline std::uint32_t orderedBits(float value) {
  const auto bits = load<std::uint32_t>(&value);
  return bits ^ (-(bits >> 31U) | 0x80000000U);
}

inline float fromOrderedBits(std::uint32_t ordered) {
  const std::uint32_t bits = ordered ^ (((ordered >> 31U) - 1) | 0x80000000U);
  return load<float>(&bits);
}

/// Of a bin's points. As integers, they are found without a branch, and do not depend on the points' order.
struct BinExtremes {
  std::uint64_t lowest = ~std::uint64_t{0};  ///< The height, then the range.
  std::uint32_t top = 0;

  void include(BinExtremes other) {
    lowest = std::min(lowest, other.lowest);
    top = std::max(top, other.top);
  }
};

struct PolarBlock {
  alignas(64) float ranges[kBlockSize];
  alignas(64) std::int32_t bins[kBlockSize];
};

inline GroundModel::GroundModel(const CloudView& scan, const Extent& extent, const GroundOptions& options,
                                const std::optional<Attitude>& attitude)
    : scan_(scan),
      unit_(unitsPerMetre(extent, options)),
      threshold_(static_cast<float>(options.threshold * unit_)),
      vehicle_height_(static_cast<float>(options.vehicle_height * unit_)),
      sensor_(sensorOf(scan, extent, unit_)),
      attitude_(attitude.value_or(Attitude{})),
      grid_{options.sectors, static_cast<std::int32_t>(std::min(1024.0, std::ceil(kFarthestRing / options.ring_width))),
            static_cast<float>(1 / (options.ring_width * unit_))} {
  const std::vector<Eigen::Vector3d> sample = sampleValid(scan, 3072);
  const auto groundUnderSensor = [&] {
    std::vector<Eigen::Vector3d> around = sample;
    for (Eigen::Vector3d& p : around) p = (p - sensor_) / unit_;
    return findGroundPlane(around, levelling(attitude_).row(2), options.sensor_height);
  };
  auto plane = groundUnderSensor();
  // A map's origin may be near, yet under the ground or beside it. But a cloud no larger than the vehicle is no map:
  // seen from its middle, a camera's view of a wall would pass for ground.
  if (!plane && extent.radius > 2 * vehicle_height_ && sensor_ != aboveMiddle(extent, unit_)) {
    sensor_ = aboveMiddle(extent, unit_);
    plane = groundUnderSensor();
  }
  if (!plane) return;
  if (!attitude) attitude_ = attitudeOf(plane->normal);
  const Eigen::Vector3d normal = levelling(attitude_) * plane->normal;
  sensor_height_ = unit_ * (options.sensor_height > 0 ? options.sensor_height : plane->height / normal.z());
  to_level_ = Eigen::Translation3d(0, 0, sensor_height_) * Pose(levelling(attitude_));

  const std::vector<Prototype> prototypes = lowestPoints();
  ground_.resize(prototypes.size(), kNaN);
  const Eigen::Vector2f slope = (-normal.head<2>() / normal.z()).cast<float>();
  parallelFor(grid_.sectors, [&](std::size_t sector) {
    fitSector(&prototypes[sector * grid_.rings], slope, static_cast<int>(sector), options);
  });
}

inline std::vector<GroundModel::Prototype> GroundModel::lowestPoints() const {
  const std::size_t part_size = divideRoundingUp(scan_.size, availableThreads() * kBlockSize) * kBlockSize;
  std::vector<std::vector<BinExtremes>> parts(divideRoundingUp(scan_.size, part_size));
  const PlainPose to_level = plain(to_level_);
  forEachChunk(scan_.size, part_size, [&](Chunk part) {
    parts[part.index].resize(grid_.size() + 1);
    BinExtremes* const bins = parts[part.index].data();
    alignas(64) float points[3][kBlockSize] = {};
    PolarBlock block{};
    for (std::size_t done = 0; done < part.count; done += kBlockSize) {
      const std::size_t count = std::min(kBlockSize, part.count - done);
      readPositions(scan_, part.first + done, count, sensor_, {points[0], kBlockSize});
      kernels::binPolar(to_level, grid_, {points[0], kBlockSize}, count, block.ranges, block.bins);
      std::fill(block.bins + count, std::end(block.bins), grid_.size());
      std::uint32_t heights[kBlockSize];
      std::transform(points[2], points[2] + kBlockSize, heights, orderedBits);
      for (std::size_t n = 0; n < kBlockSize / 4; ++n) {  // Neighbours share a bin, and would wait for each other.
        for (std::size_t i = n; i < kBlockSize; i += kBlockSize / 4)
          bins[block.bins[i]].include(
              {std::uint64_t{heights[i]} << 32U | load<std::uint32_t>(block.ranges + i), heights[i]});
      }
    }
  });
  std::vector<Prototype> prototypes(grid_.size() + 1);
  forEachIndex(prototypes.size(), 1024, [&](std::size_t i) {
    BinExtremes bin;
    for (const std::vector<BinExtremes>& part : parts) bin.include(part[i]);
    const auto range = static_cast<std::uint32_t>(bin.lowest);
    prototypes[i] = bin.top == 0
                        ? Prototype{0, kEmptyBin, -kEmptyBin}
                        : Prototype{load<float>(&range), fromOrderedBits(bin.lowest >> 32U), fromOrderedBits(bin.top)};
  });
  return prototypes;
}

/// INSAC: from the ground under the sensor outwards, a prototype joins the model if the model is sure enough there and
/// predicts it. The process describes the ground's departure from the plane around the sensor.
inline void GroundModel::fitSector(const Prototype* prototypes, const Eigen::Vector2f& slope, int sector,
                                   const GroundOptions& options) {
  constexpr float kRelief = 0.7F;        // Metres: σ_f.
  constexpr float kLargestSigma = 0.6F;  // Metres: beyond this the model is not sure enough.
  // Standard deviations. Where something stands in a bin, its lowest point is often not the ground but a part of it.
  constexpr float kTolerance = 3, kUnderObstacle = 1.25F;

  constexpr float kSteepestWithinBin = 0.005F;  // Of the range: a cross slope of 6% over a sector of 5°.

  const auto unit = static_cast<float>(unit_);
  const auto bearing = static_cast<float>(2 * kPi * ((sector + 0.5) / grid_.sectors - 0.5));
  const float rise = slope.dot(Eigen::Vector2f(std::cos(bearing), std::sin(bearing)));
  std::vector<int> rings = {-1};
  Eigen::ArrayXf ranges = Eigen::ArrayXf::Zero(grid_.rings + 1), heights = ranges;
  for (int ring = 0; ring < grid_.rings; ++ring) {
    if (prototypes[ring].z == kEmptyBin) continue;
    const auto site = static_cast<Eigen::Index>(rings.size());
    ranges[site] = prototypes[ring].range / unit;
    heights[site] = prototypes[ring].z / unit - rise * ranges[site];
    rings.push_back(ring);
  }
  const auto sites = static_cast<Eigen::Index>(rings.size());

  GaussianProcess process(ranges.head(sites), static_cast<float>(options.length_scale), kRelief,
                          static_cast<float>(options.noise));
  process.observe(0, 0);
  std::vector<bool> inlier(sites);
  for (bool grew = true; grew;) {
    grew = false;
    for (Eigen::Index site = 1; site < sites; ++site) {
      if (inlier[site]) continue;
      const float surprise = process.surprise(site, heights[site]);
      const Prototype& bin = prototypes[rings[site]];
      const bool flat = bin.top - bin.z < threshold_;
      // Where the model is unsure, nearly anything would pass; a flat bin close to the prediction still may.
      const bool close = flat && std::abs(heights[site] - process.mean(site)) < 0.01F * ranges[site];
      if (process.variance(site) > square(kLargestSigma) && !close) continue;
      if (surprise > (flat ? kTolerance : kUnderObstacle) || surprise < -kTolerance) continue;
      process.observe(site, heights[site]);
      inlier[site] = grew = true;
    }
  }
  for (Eigen::Index site = 1; site < sites; ++site) {
    // The lowest points of a slope lie under its middle; a bin that is all ground knows better.
    const Prototype& bin = prototypes[rings[site]];
    const bool all_ground = inlier[site] && bin.top - bin.z < threshold_ + kSteepestWithinBin * bin.range;
    ground_[sector * grid_.rings + rings[site]] =
        all_ground ? (bin.z + bin.top) / 2 : unit * (process.mean(site) + rise * ranges[site]);
  }
}

inline void GroundModel::readHeights(std::size_t first, std::size_t count, Rows out) const {
  PolarBlock block;  // The kernel fills it.
  readPositions(scan_, first, count, sensor_, out);
  kernels::binPolar(plain(to_level_), grid_, out, count, block.ranges, block.bins);
  float* z = out[2];
  for (std::size_t i = 0; i < count; ++i) z[i] -= ground_[block.bins[i]];
}

}  // namespace mcreg::detail
