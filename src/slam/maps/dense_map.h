#pragma once

#include <mcreg/maps/map_grid.h>
#include <mcreg/slam/odometry.h>

#include "slam/maps/range_grid.h"
#include "slam/maps/submap.h"

namespace mcreg::detail {

/// A map of all trusted scans, whose poses are not final until the run ends.
///
/// Each scan's pose is fixed against an anchor: a keyframe of the graph, or for odometry the start. Scans in a row that
/// share an anchor are merged into a submap, which is put aside. The map is then built from those one tile at a time,
/// so neither the run nor the map has to fit in the memory.
class DenseMap {
 public:
  /// The submaps go to the disk once they take more than `memory` bytes.
  explicit DenseMap(const slam::OdometryOptions& options, std::size_t memory = std::size_t{256} << 20U);

  /// `to_anchor` takes poses by odometry into the anchor's frame. If the memory or the disk is full, it lets go of all
  /// that it has, so that the run can go on, and build() tells why.
  void add(WholeScans scans, std::size_t anchor, const Pose& to_anchor);

  /// `anchors` has their poses in the map. See slam::Odometry::denseMap().
  void build(const std::vector<Pose>& anchors, const slam::MapVisitor& visit);
  ChannelCloud whole(const std::vector<Pose>& anchors);

 private:
  struct AnchoredScan {
    WholeScan scan;
    std::size_t anchor;
    Pose pose;
  };
  struct AnchoredSubmap {
    Submap submap;
    std::size_t anchor;
  };
  struct AnchoredView {
    RangeGrid ranges;
    std::size_t anchor;
    Pose sensor;
  };
  struct BlockIndex {
    std::uint32_t submap;
    std::uint32_t block;
  };

  void mergeLastScan();
  void closeSubmap();
  void giveUp(const std::string& cause);
  ChannelCloud gather(const Eigen::AlignedBox3d& tile, const std::vector<BlockIndex>& blocks,
                      const std::vector<Pose>& anchors) const;
  ChannelCloud withoutTrails(const ChannelCloud& cloud, const Eigen::AlignedBox3d& tile,
                             const std::vector<Pose>& anchors) const;

  double voxel_;
  int threads_;
  Spool spool_;
  std::string failure_;

  std::vector<std::string> channels_;  ///< Of the first scan, which also sets the size of the blocks.
  double block_edge_ = 0;
  std::optional<AnchoredScan> last_;  ///< It waits, since the second scan of a run may still correct the first.
  std::optional<MapGrid> open_;       ///< The submap that is being filled, at half the voxel.
  std::size_t open_anchor_ = 0;
  std::vector<AnchoredSubmap> submaps_;
  std::vector<AnchoredView> views_;
  double last_view_time_ = 0;
};

}  // namespace mcreg::detail
