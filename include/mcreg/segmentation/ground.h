#pragma once

#include <mcreg/core/cloud_view.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace mcreg {

/// A sensor's tilt in radians: Ry(pitch) Rx(roll) turns its points level, with z up.
struct Attitude {
  double roll = 0;   ///< About x.
  double pitch = 0;  ///< About y.
};

/// Settings of the ground segmentation, thesis 3.1. Lengths are in metres, whatever the cloud's unit.
struct GroundOptions {
  double sensor_height = 0;    ///< Above the ground; 0 to estimate it.
  double vehicle_height = 2;   ///< What is higher above the ground than this is an overhang.
  double threshold = 0.2;      ///< κ_g: the farthest that a ground point lies from the model.
  int sectors = 72;            ///< Of the polar grid.
  double ring_width = 0.5;     ///< Of the polar grid.
  double length_scale = 10;    ///< Of the Gaussian process: the distance over which a slope may change.
  double noise = 0.1;          ///< The ground's roughness, as a standard deviation.
  double units_per_metre = 0;  ///< 1 or 1000, say; 0 to tell metres from millimetres by the scan's size.
};

/// What a point is to a vehicle. The numbers are those that `mcreg ground` writes.
enum class GroundLabel : std::uint8_t {
  Ground = 0,    ///< Drivable.
  Obstacle = 1,  ///< Above the ground and below the vehicle's roof, or below the ground.
  Overhang = 2,  ///< The vehicle passes under it.
  Invalid = 3,   ///< Not finite, or at (0, 0, 0).
};

/// A segmented scan.
struct Ground {
  bool found = false;               ///< If not, every valid point is an obstacle.
  std::vector<GroundLabel> labels;  ///< One for each point, in order.
  Attitude attitude;                ///< As given, or of the ground near the sensor.
  double sensor_height = 0;         ///< As given or estimated, in metres.
};

/// Tells ground from obstacles and overhangs in a scan whose z axis points roughly up.
class GroundSegmentation {
 public:
  /// Throws std::invalid_argument on a setting that makes no sense.
  explicit GroundSegmentation(const GroundOptions& options = {});

  /// Without an `attitude`, the scan is levelled by the ground that is found.
  Ground segment(const CloudView& scan, const std::optional<Attitude>& attitude = std::nullopt) const;

 private:
  GroundOptions options_;
};

namespace detail {

void validate(const GroundOptions& options);
void validate(const Attitude& attitude);

}  // namespace detail
}  // namespace mcreg
