#include <mcreg/core/parallel.h>
#include <mcreg/core/require.h>
#include <mcreg/segmentation/ground_model.h>

namespace mcreg {
namespace detail {
namespace {

Ground labelPoints(const CloudView& scan, const GroundOptions& options, const std::optional<Attitude>& attitude) {
  const GroundModel model(scan, measureExtent(scan), options, attitude);
  Ground ground{model.found(), std::vector<GroundLabel>(scan.size), model.attitude(),
                model.sensorHeight() / model.unit()};
  forEachChunk(scan.size, kBlockSize, [&](Chunk chunk) {
    alignas(64) float points[3][kBlockSize] = {};
    if (model.found()) model.readHeights(chunk.first, chunk.count, {points[0], kBlockSize});
    for (std::size_t i = 0; i < chunk.count; ++i) {
      ground.labels[chunk.first + i] = model.found()                                ? model.label(points[2][i])
                                       : isValid(positionAt(scan, chunk.first + i)) ? GroundLabel::Obstacle
                                                                                    : GroundLabel::Invalid;
    }
  });
  return ground;
}

}  // namespace

void validate(const GroundOptions& options) {
  requireNonNegative(options.sensor_height, "the sensor's height");
  requirePositive(options.vehicle_height, "the vehicle's height");
  requirePositive(options.threshold, "the ground threshold");
  requireBetween(options.sectors, 1, 3600, "the number of sectors");
  require(options.ring_width >= 1e-3 && options.ring_width <= 100, "the ring width must be from 0.001 to 100 metres");
  require(options.length_scale >= 1e-2 && options.length_scale <= 1e4,
          "the length scale must be from 0.01 to 10000 metres");
  require(options.noise >= 5e-3 && options.noise <= 10, "the ground's noise must be from 0.005 to 10 metres");
  requireNonNegative(options.units_per_metre, "the units per metre");
}

void validate(const Attitude& attitude) {
  require(std::isfinite(attitude.roll) && std::isfinite(attitude.pitch), "roll and pitch must be finite");
}

}  // namespace detail

GroundSegmentation::GroundSegmentation(const GroundOptions& options) : options_(options) { detail::validate(options); }

Ground GroundSegmentation::segment(const CloudView& scan, const std::optional<Attitude>& attitude) const {
  if (attitude) detail::validate(*attitude);
  Ground ground;
  detail::withThreads(0, [&] { ground = detail::labelPoints(scan, options_, attitude); });
  return ground;
}

}  // namespace mcreg
