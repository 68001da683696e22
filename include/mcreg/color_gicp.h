#pragma once

#include <mcreg/channel_registration.h>

namespace mcreg {

/// Colour-supported GICP (Korn, Holzkothen and Pauli): GICP whose matches are nearest in position and L*a*b* colour.
template <typename PointSource, typename PointTarget, typename Scalar = float>
class ColorGICP : public ChannelRegistration<PointSource, PointTarget, Scalar> {
  static_assert(detail::kShareChannel<PointSource, PointTarget>,
                "mcreg::ColorGICP needs point types that both have colour or both have intensity; use mcreg::MCGICP");

 public:
  using Ptr = pcl::shared_ptr<ColorGICP>;             ///< A shared pointer.
  using ConstPtr = pcl::shared_ptr<const ColorGICP>;  ///< A shared pointer.

  ColorGICP() : ChannelRegistration<PointSource, PointTarget, Scalar>(Method::ColorGICP, "ColorGICP") {}

  /// α, the length that one unit of L*a*b* counts for. Unset, it is 0.024 in Preset::Paper, and else taken from Λ.
  void setColorWeight(double alpha) {
    this->reconfigure([&](Options& o) { o.channels.weights = {alpha}; });
  }
};

}  // namespace mcreg
