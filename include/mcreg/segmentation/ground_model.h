#pragma once

#include <mcreg/core/extent.h>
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

}  // namespace mcreg::detail
