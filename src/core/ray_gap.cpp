#include "core/ray_gap.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cstdint>

namespace mcreg::detail {
namespace {

/// Which squares of a grid hold a ray.
struct FilledSquares {
  std::size_t width;
  std::size_t height;
  std::vector<std::uint8_t> filled = std::vector<std::uint8_t>(width * height);

  float count() const { return static_cast<float>(std::count(filled.begin(), filled.end(), 1)); }

  FilledSquares twiceAsCoarse() const {
    FilledSquares coarse{(width + 1) / 2, (height + 1) / 2};
    for (std::size_t y = 0; y < height; ++y) {
      for (std::size_t x = 0; x < width; ++x) coarse.filled[y / 2 * coarse.width + x / 2] |= filled[y * width + x];
    }
    return coarse;
  }
};

}  // namespace

/// A filled square of twice the edge has four filled quarters if the rays cover it, two if they are a line through it,
/// and one if they are a lone point. In between, the share of filled quarters is the edge over the gap.
float gapBetweenRays(const std::vector<Eigen::Vector2f>& places, float widest) {
  constexpr float kMoreThanLines = 0.6F;
  Eigen::AlignedBox2f bounds;
  for (const Eigen::Vector2f& place : places) bounds.extend(place);
  if (places.empty()) return widest;
  const float length = bounds.sizes().maxCoeff();
  const auto count = static_cast<float>(places.size());
  float edge = std::max(std::sqrt(bounds.volume() / count), length / count) / 1.5F;
  if (!(edge > 0)) return widest;

  const Eigen::Vector2f size = bounds.sizes() / edge;
  FilledSquares squares{static_cast<std::size_t>(size.x()) + 1, static_cast<std::size_t>(size.y()) + 1};
  for (const Eigen::Vector2f& place : places) {
    const Eigen::Vector2f square = (place - bounds.min()) / edge;
    squares.filled[static_cast<std::size_t>(square.y()) * squares.width + static_cast<std::size_t>(square.x())] = 1;
  }
  for (; edge < widest; edge *= 2) {
    FilledSquares coarse = squares.twiceAsCoarse();
    const float share = squares.count() / (4 * coarse.count());
    if (share >= kMoreThanLines) return std::min(edge / share, widest);
    squares = std::move(coarse);
  }
  return widest;
}

}  // namespace mcreg::detail
