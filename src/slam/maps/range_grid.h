#pragma once

#include <array>

#include "slam/maps/spool.h"
#include "slam/tracking/whole_scan.h"

namespace mcreg::detail {

/// What a whole scan saw in each direction, on a grid of bearings and elevations that is as fine as its rays allow. It
/// tells whether a point of a map was there at that time. Unlike RangeImage, it answers millions of questions.
class RangeGrid {
 public:
  RangeGrid(const WholeScan& scan, Spool& spool);

  /// The scan says nothing about what is farther from its sensor.
  double reach() const { return reach_; }

  /// Adds to each point's `seen` if the scan shows it, and to its `missed` if the scan's rays pass through it.
  /// `to_sensor` takes the points to the scan's axes, about its sensor. `which` are the points to ask about.
  void vote(const Table& points, const std::vector<std::uint32_t>& which, const Pose& to_sensor, double map_voxel,
            std::vector<float>& seen, std::vector<float>& missed) const;

 private:
  /// Lengths are shares of the reach.
  struct Cell {
    Eigen::half range{0};    ///< Of its nearest return; 0 if it has none.
    Eigen::half nearest{0};  ///< The least range of the nine cells around it.
    /// If those nine lie in a plane, n · p = offset; else the offset is 0. It is -1 for something thinner than a cell.
    std::array<Eigen::half, 3> normal{Eigen::half(0), Eigen::half(0), Eigen::half(0)};
    Eigen::half offset{0};
  };
  struct Return {
    Eigen::Vector3f point = Eigen::Vector3f::Zero();
    float range = 0;
  };

  Eigen::Vector2f anglesOf(const Eigen::Vector3f& ray) const;
  /// None outside the grid.
  std::optional<std::size_t> cellAt(const Eigen::Vector2f& angles) const;
  std::vector<Return> sortIntoCells(const std::vector<Eigen::Vector3f>& rays, bool flat);
  void fillSky(std::vector<Return>& returns) const;
  Cell describe(const std::vector<Return>& returns, std::size_t row, std::size_t column) const;

  double reach_;
  float voxel_;   ///< That of tracking, as a share of the reach.
  int axis_ = 2;  ///< Bearings turn about it.
  float step_ = 0;
  float lowest_ = 0;  ///< The elevation at which the first row begins.
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  Spool::Record cells_;
};

}  // namespace mcreg::detail
