#pragma once

#include <mcreg/channel_registration.h>

namespace mcreg {

/// Multi-channel GICP (Servos and Waslander): GICP whose covariances and matches follow colour, intensity or any other
/// channel, so that it holds on flat and repetitive geometry. With no channel it is GICP. Start with this one.
template <typename PointSource, typename PointTarget, typename Scalar = float>
class MCGICP : public ChannelRegistration<PointSource, PointTarget, Scalar> {
 public:
  using Ptr = pcl::shared_ptr<MCGICP>;             ///< A shared pointer.
  using ConstPtr = pcl::shared_ptr<const MCGICP>;  ///< A shared pointer.

  MCGICP() : ChannelRegistration<PointSource, PointTarget, Scalar>(Method::MCGICP, "MCGICP") {}

  /// α, the length that one unit of a channel counts for in the search: one for all, or one each. Empty to take it from
  /// Λ.
  void setChannelWeights(const std::vector<double>& weights) {
    this->reconfigure([&](Options& o) { o.channels.weights = weights; });
  }

  /// Adds the eigenvalues of each point's in-plane covariance to the search, so that edges match edges. The weight is
  /// in voxels for each unit; about 1 is sensible, and 0 leaves them out.
  void setEigenvalueWeight(double weight) {
    this->reconfigure([&](Options& o) { o.channels.eigenvalue_weight = weight; });
  }
};

}  // namespace mcreg
