#pragma once

#include <mcreg/maps/cell.h>
#include <mcreg/maps/point_pyramid.h>
#include <mcreg/optimizer/cost.h>

#include <memory>

namespace mcreg::detail {

/// A map that lives long and takes scans in place, whatever its cells hold. VoxelMap implements it.
class IncrementalMap {
 public:
  virtual ~IncrementalMap() = default;

  /// That of the points which the finest level takes.
  virtual double voxel() const = 0;
  /// Whether it holds curves in the xy plane.
  virtual bool planar() const = 0;
  /// For each channel that gives residuals.
  virtual std::vector<ChannelQuality> channelQualities() const = 0;

  /// Learns how the sensor measures its channels, from a scan that `pose` takes into the map's frame.
  virtual void calibrate(const PointPyramid& scan, const Pose& pose) = 0;
  /// Adds such a scan. Only the first `textured_levels` take its colour and intensity.
  virtual void add(const PointPyramid& scan, const Pose& pose, double distance_travelled,
                   std::size_t textured_levels) = 0;
  /// Adds a scan's nearPoints() to kTextureLevel.
  virtual void addTexture(const Table& points, const Pose& pose, double distance_travelled) = 0;
  /// Goes by octaves to `voxel`, keeping the levels that both scales share.
  virtual void rescale(double voxel, double distance_travelled) = 0;
  /// Drops the cells that were last seen before the sensor had travelled this far.
  virtual void forgetBefore(double distance_travelled) = 0;

  /// Points of a scan, with their channels as the cells hold them. The two functions below take only such points.
  virtual Table corrected(Table points) const = 0;
  /// The cost of `points` against the cells of a level. The points and the map must outlive it.
  virtual std::unique_ptr<Cost> cost(const Table& points, std::size_t level) const = 0;
  /// A contact for each of `points` that falls into a cell at `pose`.
  virtual std::vector<Contact> contacts(const Table& points, const Pose& pose, std::size_t level) const = 0;
};

}  // namespace mcreg::detail
