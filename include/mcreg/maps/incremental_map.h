#pragma once

#include <mcreg/maps/point_pyramid.h>
#include <mcreg/optimizer/cost.h>

#include <memory>

namespace mcreg::detail {

/// A point, and the surface of the cell that it falls into.
struct Contact {
  Eigen::Vector3f lever;   ///< The point, from its sensor, in the map's axes.
  Eigen::Matrix3f across;  ///< n nᵀ for a plane. For a pole or a bush it has more directions; its trace is always 1.
  float squared_gap;       ///< Between the point and the surface.
  float variance;          ///< Of the cell's own points across the surface.
  float spacing;           ///< Of the cell's level.
};

/// A map that lives long and takes scans in place, whatever its cells hold. VoxelMap implements it.
class IncrementalMap {
 public:
  virtual ~IncrementalMap() = default;

  /// That of the points which the finest level takes.
  virtual double voxel() const = 0;
  /// Whether it holds curves in the xy plane.
  virtual bool planar() const = 0;

  /// Adds a scan that `pose` takes into the map's frame.
  virtual void add(const PointPyramid& scan, const Pose& pose, double distance_travelled) = 0;
  /// Goes by octaves to `voxel`, keeping the levels that both scales share.
  virtual void rescale(double voxel, double distance_travelled) = 0;
  /// Drops the cells that were last seen before the sensor had travelled this far.
  virtual void forgetBefore(double distance_travelled) = 0;

  /// The cost of `points` against the cells of a level. The points and the map must outlive it.
  virtual std::unique_ptr<Cost> cost(const Table& points, std::size_t level) const = 0;
  /// A contact for each of `points` that falls into a cell at `pose`.
  virtual std::vector<Contact> contacts(const Table& points, const Pose& pose, std::size_t level) const = 0;
};

}  // namespace mcreg::detail
