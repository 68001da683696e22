#pragma once

#include <mcreg/methods/algorithm.h>
#include <mcreg/methods/stages.h>

namespace mcreg {
namespace detail {

/// All that tells one method of the ICP family from another, besides the type of its cost.
struct IcpSettings {
  MethodTraits traits;
  Preparation preparation;
  CostTerms terms;
  Schedule schedule;
};

}  // namespace detail

/// A method that matches the points of two surfaces, from the coarsest level to the finest.
///
/// CostType derives from Cost, and is made for each level from `(const Surface& source, const Surface& target, const
/// MatchSettings&)`. MatchedCost makes such a type from a formula for the residual.
template <typename CostType>
class IcpAlgorithm : public Algorithm {
 public:
  /// With the default preparation and schedule.
  explicit IcpAlgorithm(const MethodTraits& traits = {}) { settings_.traits = traits; }

  MethodTraits traits() const override { return settings_.traits; }

  void prepare(const CloudView& cloud, const Options& options, const std::optional<Attitude>& /*attitude*/,
               Scan& scan) const override {
    detail::prepareSurfaces(cloud, options, settings_.preparation, scan);
  }

  Solution solve(const ScanPair& pair, const Eigen::Isometry3d& start, Start how) const override {
    return detail::minimizeOverLevels<CostType>(pair, start, how, settings_.schedule, settings_.terms);
  }

  /// @cond Not part of the public interface.
  explicit IcpAlgorithm(detail::IcpSettings settings) : settings_(std::move(settings)) {}
  const detail::IcpSettings& settings() const { return settings_; }
  /// @endcond

 private:
  detail::IcpSettings settings_;
};

}  // namespace mcreg
