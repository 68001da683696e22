#pragma once

#include <mcreg/channel_registration.h>
#include <mcreg/methods/algorithm.h>

namespace mcreg {

/// A `pcl::Registration` class for a method of your own. AlgorithmType derives from Algorithm; docs/extending.md shows
/// how to write one.
template <typename AlgorithmType, typename PointSource, typename PointTarget, typename Scalar = float>
class CustomRegistration : public ChannelRegistration<PointSource, PointTarget, Scalar> {
 public:
  using Ptr = pcl::shared_ptr<CustomRegistration>;             ///< A shared pointer.
  using ConstPtr = pcl::shared_ptr<const CustomRegistration>;  ///< A shared pointer.

  /// Keeps a copy of the algorithm.
  explicit CustomRegistration(AlgorithmType algorithm = AlgorithmType())
      : ChannelRegistration<PointSource, PointTarget, Scalar>(Method::MCGICP, "CustomRegistration") {
    this->configure([&](Options& o) { o.algorithm = std::make_shared<const AlgorithmType>(std::move(algorithm)); });
  }
};

}  // namespace mcreg
