#pragma once

#include <mcreg/core/pose.h>

#include <unordered_set>
#include <vector>

namespace mcreg::detail {

/// The points of the later scan that travel with the sensor: they are where they were in the sensor's frame, and the
/// sensor's `motion` since the earlier scan shows that they are not where they were in the world. A floor or a
/// corridor's wall is both, and so stays. All points are less the sensor's place.
std::vector<Eigen::Vector3d> findCarried(const std::vector<Eigen::Vector3d>& earlier,
                                         const std::vector<Eigen::Vector3d>& later, const Pose& motion, double voxel);

/// Those of `points` that have a few of the `others` near them.
std::vector<Eigen::Vector3d> amid(const std::vector<Eigen::Vector3d>& points,
                                  const std::vector<Eigen::Vector3d>& others, double voxel);

/// The space around the sensor that things which travel with it take up.
class CarriedSpace {
 public:
  bool empty() const { return points_.empty(); }
  bool holds(const Eigen::Vector3d& ray) const;

  /// Returns whether most of these points are new to it.
  bool add(const std::vector<Eigen::Vector3d>& carried, double voxel);
  /// Gives up the parts in which several scans in a row had no point.
  void forgetVacant(const std::vector<Eigen::Vector3d>& rays);

 private:
  struct Point {
    Eigen::Vector3d position;
    int absences = 0;
  };

  std::uint64_t keyOf(const Eigen::Vector3d& ray) const;
  void fillCells();

  std::vector<Point> points_;
  double edge_ = 0;   ///< Of the cells.
  double reach_ = 0;  ///< The greatest range of any.
  std::unordered_set<std::uint64_t> cells_;
};

}  // namespace mcreg::detail
