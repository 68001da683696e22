#pragma once

#include <mcreg/maps/voxel_map.h>
#include <mcreg/methods/gicp_cost.h>
#include <mcreg/methods/icp.h>
#include <mcreg/methods/mcgicp/plane_cell.h>

// MCGICP, thesis chapter 5, is GICP with two changes. Each point's covariance within its plane follows the channels
// (5.5), and matches are nearest in position and weighted channels together (5.2). With either change left out, it
// becomes one of the older methods below.
namespace mcreg::detail {

class McgicpAlgorithm final : public IcpAlgorithm<GicpCost> {
 public:
  using IcpAlgorithm::IcpAlgorithm;

  /// The published methods align scan to scan, and point-to-point ones have no planes to keep.
  std::unique_ptr<IncrementalMap> makeMap(double voxel, bool planar, const Options& options) const override {
    if (!settings().schedule.coarse_to_fine || !traits().fits_shapes) return nullptr;
    return std::make_unique<VoxelMap<PlaneCell>>(voxel, planar, options.channels.names);
  }
};

/// With our additions: coarse to fine, a robust loss, and a residual for the channels.
inline IcpSettings mcgicpDefault() {
  IcpSettings settings;
  settings.traits.fits_channels = true;
  settings.traits.uses_covariances = true;

  SurfaceSettings& surface = settings.preparation.surface;
  surface.model = CovarianceModel::MultiChannel;
  surface.omega_floor = 0.05F;  // Even a lone voxel of its colour is known only to within a voxel.
  // Within the plane, matches only pull one sampling pattern onto the other. A small ε leaves that to the channels.
  surface.epsilon = 1e-4F;
  return settings;
}

/// As published.
inline IcpSettings mcgicpPaper() {
  IcpSettings settings;
  settings.traits.uses_covariances = true;
  settings.traits.may_end_early = false;  // Its answer is the minimum of the published cost, on all points.
  settings.preparation.color_space = ColorSpace::RGB;
  settings.preparation.surface = {};
  settings.preparation.surface.model = CovarianceModel::MultiChannel;
  settings.preparation.search_weight = 4;  // With only one scale, the channels must widen the basin of convergence.
  settings.preparation.always_coarse_levels = false;
  settings.terms = {Metric::PlaneToPlane, Weights::Equal, ChannelRole::Search};
  settings.schedule = Schedule::asPublished();
  return settings;
}

inline IcpSettings mcgicp(Preset preset) { return byPreset(preset, mcgicpDefault(), mcgicpPaper()); }

/// Segal, Haehnel and Thrun: geometry alone.
inline IcpSettings gicp(Preset preset) {
  IcpSettings settings = mcgicp(preset);
  settings.traits.channels = ChannelUse::None;
  settings.preparation.surface.model = CovarianceModel::Plane;
  return settings;
}

/// Korn, Holzkothen and Pauli: plain covariances, and L*a*b* colour in the search.
inline IcpSettings colorGicp(Preset preset) {
  constexpr double kKornWeight = 0.024;  // Metres for each unit of L*a*b*.
  IcpSettings settings = gicp(preset);
  settings.traits.channels = ChannelUse::Required;
  settings.traits.prefers_color = true;
  settings.preparation.color_space = ColorSpace::Lab;
  settings.preparation.channel_weights = byPreset<std::vector<double>>(preset, {}, {kKornWeight});
  return settings;
}

/// Johnson and Kang: point to point, with colour in the search.
inline IcpSettings colorIcp(Preset preset) {
  IcpSettings settings = gicp(preset);
  settings.traits.channels = ChannelUse::Required;
  settings.traits.prefers_color = true;
  settings.traits.fits_shapes = false;
  settings.traits.uses_covariances = false;

  settings.terms.metric = Metric::PointToPoint;
  return settings;
}

}  // namespace mcreg::detail
