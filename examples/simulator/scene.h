#pragma once

#include <Eigen/Geometry>
#include <functional>
#include <vector>

/// A small ray tracer that makes scans with exactly known poses and labels, for the examples, tests and benchmarks.
namespace mcreg::sim {

/// The colour, on 0..1, at a position in the world.
using Texture = std::function<Eigen::Vector3f(const Eigen::Vector3d&)>;

Texture plain(float red, float green, float blue);
/// Irregular patches of random colour, about `size` across.
Texture mosaic(double size, unsigned seed);
/// Squares of two colours: a pattern that repeats exactly.
Texture checks(double size);

enum class Kind { Ground, Object };

struct Body {
  /// The distance along a unit direction to the surface; infinite or negative for a miss.
  std::function<double(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction)> distance;
  Texture texture;
  Kind kind = Kind::Object;
  Eigen::AlignedBox3d bounds;  ///< Empty for a body without end.
};

using Scene = std::vector<Body>;

/// The points with normal · p = offset.
Body plane(const Eigen::Vector3d& normal, double offset, Texture texture, Kind kind = Kind::Object);
/// Seen from outside or inside, turned by `yaw` about its middle.
Body box(const Eigen::Vector3d& low, const Eigen::Vector3d& high, Texture texture, double yaw = 0,
         Kind kind = Kind::Object);
Body ball(const Eigen::Vector3d& center, double radius, Texture texture);
/// A tube along the x axis, seen from inside.
Body tube(double radius, Texture texture);
/// The ground z = height(x, y), no steeper than 1.
Body terrain(std::function<double(double, double)> height, Texture texture);

/// A translation, then turns about z, y and x in degrees.
Eigen::Isometry3d pose(double x, double y, double z, double yaw = 0, double pitch = 0, double roll = 0);

}  // namespace mcreg::sim
