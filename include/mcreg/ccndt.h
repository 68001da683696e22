#pragma once

#include <mcreg/channel_registration.h>

namespace mcreg {

/// Colour-clustered NDT (Servos and Waslander): patches of like colour become Gaussians, and every pair of them pulls
/// by how alike it is. It needs no matches, and a scene with many patches.
template <typename PointSource, typename PointTarget, typename Scalar = float>
class CCNDT : public ChannelRegistration<PointSource, PointTarget, Scalar> {
  static_assert(detail::kShareChannel<PointSource, PointTarget>,
                "mcreg::CCNDT needs point types that both have colour or both have intensity; use mcreg::MCGICP");

 public:
  using Ptr = pcl::shared_ptr<CCNDT>;             ///< A shared pointer.
  using ConstPtr = pcl::shared_ptr<const CCNDT>;  ///< A shared pointer.

  CCNDT() : ChannelRegistration<PointSource, PointTarget, Scalar>(Method::CCNDT, "CCNDT") {}

  /// How patches are grown and trimmed.
  void setClusterOptions(const ClusterOptions& options) {
    this->reconfigure([&](Options& o) { o.clusters = options; });
  }

  /// The source's clusters in the last alignment, in its own frame.
  ColorClusters getSourceClusters() const { return detail::adopted(detail::clustersOf(this->aligner_.source())); }
  /// The target's clusters in the last alignment.
  ColorClusters getTargetClusters() const { return detail::adopted(detail::clustersOf(this->aligner_.target())); }
};

}  // namespace mcreg
