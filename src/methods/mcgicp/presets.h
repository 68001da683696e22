#pragma once

#include "methods/method.h"
#include "methods/pyramid.h"
#include "methods/stages.h"

namespace mcreg::detail {

/// All that tells MCGICP, GICP, colour GICP and colour ICP apart, in either preset.
struct GicpPreset {
  ChannelUse channels = ChannelUse::Optional;
  ColorSpace color_space = ColorSpace::YUV;
  SurfaceSettings surface;
  double search_weight = kSearchWeight;  ///< Voxels that one σ of a channel counts for in the search, ...
  std::vector<double> channel_weights;   ///< ... unless there is an α: a length for each unit of a channel.
  CostTerms terms;
  Schedule schedule;
};

inline GicpPreset mcgicpDefault() {
  GicpPreset preset;
  preset.surface.model = CovarianceModel::MultiChannel;
  preset.surface.neighbors = 16;
  preset.surface.omega_floor = 0.05F;  // A lone voxel of its colour is still only somewhere within a voxel.
  preset.surface.least_width = 0.3F;
  // Within the plane, matches only pull one sampling pattern onto the other; the channels know better.
  preset.surface.epsilon = 1e-4F;
  preset.surface.noise.drop_white = true;
  return preset;
}

inline GicpPreset mcgicpPaper() {
  GicpPreset preset;
  preset.color_space = ColorSpace::RGB;
  preset.surface.model = CovarianceModel::MultiChannel;
  preset.search_weight = 4;  // On one scale, the channels must widen the basin.
  preset.terms = {Metric::PlaneToPlane, Weights::Equal, ChannelRole::Search};
  preset.schedule = Schedule::asPublished();
  return preset;
}

inline GicpPreset asGicp(GicpPreset preset) {
  preset.channels = ChannelUse::None;
  preset.surface.model = CovarianceModel::Plane;
  return preset;
}

inline GicpPreset asColorGicp(GicpPreset preset, std::vector<double> alpha) {
  preset.channels = ChannelUse::Required;
  preset.color_space = ColorSpace::Lab;
  preset.surface.model = CovarianceModel::Plane;
  preset.channel_weights = std::move(alpha);
  return preset;
}

inline GicpPreset asColorIcp(GicpPreset preset) {
  preset.channels = ChannelUse::Required;
  preset.surface.model = CovarianceModel::Plane;
  preset.terms.metric = Metric::PointToPoint;
  return preset;
}

}  // namespace mcreg::detail
