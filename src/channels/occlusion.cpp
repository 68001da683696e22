// A depth buffer needs surfaces, and a scan has only points. On the ground, the next ring is far nearer and yet hides
// nothing. So a point is judged by how the nearer points around it lie.
#include "channels/occlusion.h"

#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>
#include <mcreg/core/statistics.h>

#include "core/ray_gap.h"

namespace mcreg::detail {
namespace {

/// The nearest point in each square of a picture. The squares are as wide as the gaps between the scan's rays.
class NearestPoints {
 public:
  NearestPoints(const std::vector<Sighting>& sightings, float edge) : density_(1 / edge) {
    Eigen::Vector2f corner = Eigen::Vector2f::Zero();
    for (const Sighting& sighting : sightings) corner = corner.cwiseMax(sighting.pixel);
    width_ = placeOf(corner.x()) + 2;
    squares_.resize(width_ * (placeOf(corner.y()) + 2));
    for (const Sighting& sighting : sightings) {
      Square& square = squares_[indexOf(sighting)];
      const float distance = sighting.ray.squaredNorm();
      if (distance < square.squared_distance) square = {distance, &sighting};
    }
  }

  /// Calls `visit` with those of the nine squares around a point that are clearly nearer than it.
  template <typename Visitor>
  void forNearerThan(const Sighting& sighting, const Visitor& visit) const {
    constexpr float kNearer = 0.95F;  // Well beyond the noise of a range.
    const float limit = square(kNearer) * sighting.ray.squaredNorm();
    const Square* row = &squares_[indexOf(sighting) - width_ - 1];
    for (int y = 0; y < 3; ++y) {
      for (int x = 0; x < 3; ++x) {
        const Square& other = row[y * width_ + x];
        if (other.squared_distance < limit) visit(*other.nearest);
      }
    }
  }

 private:
  struct Square {
    float squared_distance = HUGE_VALF;
    const Sighting* nearest = nullptr;
  };

  /// There is a border of empty squares all around.
  std::size_t placeOf(float pixel) const { return static_cast<std::size_t>((pixel + 0.5F) * density_) + 1; }
  std::size_t indexOf(const Sighting& s) const { return placeOf(s.pixel.y()) * width_ + placeOf(s.pixel.x()); }

  float density_;
  std::size_t width_ = 0;
  std::vector<Square> squares_;
};

/// The square of the angle between two rays, if that is small.
float squaredAngle(const Eigen::Vector3f& a, const Eigen::Vector3f& b) {
  return a.cross(b).squaredNorm() / (a.squaredNorm() * b.squaredNorm());
}

/// Inside an outline, nearer points lie on all four sides. At its edge they do not, but there they have closed in on
/// the point: the scanner saw them much farther from it than the camera does.
bool isHidden(const Sighting& sighting, const NearestPoints& nearest, const Eigen::Vector3f& scanner) {
  constexpr float kClosedIn = 3;
  unsigned quadrants = 0;
  bool covered = false;
  nearest.forNearerThan(sighting, [&](const Sighting& other) {
    const Eigen::Vector2f offset = other.pixel - sighting.pixel;
    quadrants |= 1U << ((offset.x() > 0 ? 1U : 0U) + (offset.y() > 0 ? 2U : 0U));
    covered = covered || square(kClosedIn) * squaredAngle(sighting.ray, other.ray) <
                             squaredAngle(sighting.ray - scanner, other.ray - scanner);
  });
  return covered || quadrants == 15;
}

}  // namespace

void removeHidden(std::vector<Sighting>& sightings, const Eigen::Vector3f& scanner, float focal_length) {
  constexpr auto kWidestGap = static_cast<float>(4 * kDegree);
  std::vector<Eigen::Vector2f> pixels(sightings.size());
  float nearest_squared = HUGE_VALF;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    pixels[i] = sightings[i].pixel;
    nearest_squared = std::min(nearest_squared, sightings[i].ray.squaredNorm());
  }
  const float parallax = focal_length * scanner.norm() / std::sqrt(nearest_squared);
  if (parallax < 1) return;  // Less than a pixel: the camera sees what the scanner does.

  const NearestPoints nearest(sightings, std::max(1.0F, gapBetweenRays(pixels, kWidestGap * focal_length)));
  std::vector<std::uint8_t> hidden(sightings.size());
  forEachIndex(sightings.size(), 4096,
               [&](std::size_t i) { hidden[i] = isHidden(sightings[i], nearest, scanner) ? 1 : 0; });
  std::size_t kept = 0;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    if (hidden[i] == 0) sightings[kept++] = sightings[i];
  }
  sightings.resize(kept);
}

}  // namespace mcreg::detail
