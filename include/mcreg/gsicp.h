#pragma once

#include <mcreg/registration.h>

namespace mcreg {

/// Ground-segmented ICP (Servos): removes the ground from two LiDAR scans with z roughly up, and aligns what stands on
/// it in x, y and yaw. Roll and pitch come from each scan's attitude, and z puts the ground under one sensor at the
/// height of the ground under the other.
template <typename PointSource, typename PointTarget, typename Scalar = float>
class GSICP : public Registration<PointSource, PointTarget, Scalar> {
 public:
  using Ptr = pcl::shared_ptr<GSICP>;             ///< A shared pointer.
  using ConstPtr = pcl::shared_ptr<const GSICP>;  ///< A shared pointer.

  GSICP() : Registration<PointSource, PointTarget, Scalar>(Method::GSICP, "GSICP") {}

  /// How the ground is found.
  void setGroundOptions(const GroundOptions& options) {
    this->reconfigure([&](Options& o) { o.ground = options; });
  }
  /// How cells are classified and matched.
  void setCellOptions(const CellOptions& options) {
    this->reconfigure([&](Options& o) { o.cells = options; });
  }

  /// The source's roll and pitch, from an IMU or a filter; unset to take them from the ground.
  void setSourceAttitude(const std::optional<Attitude>& attitude) {
    this->configure([&](Options& o) { o.source_attitude = attitude; });
    this->aligner_.forgetSource();
  }
  /// The target's roll and pitch.
  void setTargetAttitude(const std::optional<Attitude>& attitude) {
    this->configure([&](Options& o) { o.target_attitude = attitude; });
    this->aligner_.forgetTarget();
  }
};

}  // namespace mcreg
