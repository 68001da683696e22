// KITTI's .bin has no header, so the values themselves must show that it is one.
#include <mcreg/core/statistics.h>

#include "io/clouds/formats.h"

namespace mcreg::io::detail {
namespace {

/// Whether nine in ten records of `width` floats pass `test` on their value number `index`.
template <typename Test>
bool mostly(std::string_view bytes, std::size_t width, std::size_t index, const Test& test) {
  const std::vector<std::uint32_t> sample = mcreg::detail::evenSample(bytes.size() / (4 * width), 2048);
  const auto passes = [&](std::uint32_t i) { return test(load<float>(bytes.data() + 4 * (i * width + index))); };
  return 10 * static_cast<std::size_t>(std::count_if(sample.begin(), sample.end(), passes)) >= 9 * sample.size();
}

bool isPlausible(float v) { return !std::isfinite(v) || v == 0 || (std::abs(v) > 1e-20F && std::abs(v) < 1e8F); }

}  // namespace

CloudFile parseKitti(std::string_view bytes, Bytes* owner) {
  const auto is_ring = [](float v) { return v >= 0 && v < 256 && v == std::floor(v); };
  const auto is_zero = [](float v) { return v == 0; };
  // nuScenes adds the ring's number to each point.
  const bool with_ring = bytes.size() % 20 == 0 && mostly(bytes, 5, 4, is_ring) && !mostly(bytes, 5, 0, is_ring) &&
                         !mostly(bytes, 5, 0, is_zero);
  const std::size_t width = with_ring ? 5 : 4;
  if (bytes.size() % (4 * width) != 0) {
    throw FormatError(
        "its size is not a multiple of 16 bytes: it is truncated, or not a KITTI scan (floats x y z intensity)");
  }
  bool plausible = mostly(bytes, width, 3, [](float v) { return !(v < 0); });
  for (std::size_t k = 0; k < 4; ++k) plausible = plausible && mostly(bytes, width, k, isPlausible);
  if (!plausible) throw FormatError("its values are not those of a KITTI scan (floats x y z intensity)");

  CloudFile cloud;
  cloud.format = with_ring ? "nuScenes .bin" : "KITTI .bin";
  for (std::size_t k = 0; k < width; ++k)
    addField(cloud, std::array{"x", "y", "z", "intensity", "ring"}[k], ScalarType::Float32);
  cloud.data = takeBytes(bytes, owner);
  return cloud;
}

}  // namespace mcreg::io::detail
