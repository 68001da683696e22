#pragma once

#include <mcreg/methods/scan.h>

namespace mcreg::detail {

/// A map seen from above: where something stands, and how high the ground lies. A place is tried at every position and
/// heading in it. So it finds all the rows and corridors that look alike, of which features may miss the right one.
class FloorPlan {
 public:
  /// The map's z must be roughly up. `place_radius` sets the cell.
  FloorPlan(const Scan& map, double place_radius);

  /// The best `count` poses for a place that are not beside each other. `level` turns its z up.
  std::vector<Pose> match(const Scan& place, const Pose& level, std::size_t count) const;

 private:
  /// Some cells of a place, in its levelled frame.
  struct Pattern {
    std::vector<Eigen::Vector2d> upright;
    std::vector<Eigen::Vector2d> open;
    std::vector<Eigen::Vector3d> lowest;
  };
  struct Peak {
    int score;
    Eigen::Vector2d position;
    double heading;
  };

  Pattern patternOf(const Scan& place, const Pose& level) const;
  std::vector<Peak> peaksAt(const Pattern& pattern, double heading, std::size_t count) const;
  double heightOf(const Pattern& pattern, const Peak& peak) const;
  Eigen::Array2i cellOf(const Eigen::Vector2d& position) const {
    return ((position - corner_) / cell_).array().floor().cast<int>();
  }

  double cell_ = 0;
  Eigen::Vector2d corner_;
  Eigen::Array<std::int16_t, Eigen::Dynamic, Eigen::Dynamic> upright_;  ///< By x and y; blurred.
  Eigen::ArrayXXf lowest_;                                              ///< Infinite where there is no point.
};

}  // namespace mcreg::detail
