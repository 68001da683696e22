#include "io/meshes/meshes.h"

namespace mcreg::io::detail {
namespace {

/// Clips ears: triangles of three corners in a row that turn the polygon's way and hold no other corner.
void triangulate(std::vector<std::uint32_t> ring, const CloudView& points, CloudFile& cloud) {
  const auto at = [&](std::size_t k) { return mcreg::detail::positionAt(points, ring[k % ring.size()]); };
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  for (std::size_t k = 1; ring.size() > 3 && k + 1 < ring.size(); ++k)
    normal += (at(k) - at(0)).cross(at(k + 1) - at(0));
  const auto turn = [&](const Eigen::Vector3d& a, const Eigen::Vector3d& b, const Eigen::Vector3d& c) {
    return normal.dot((b - a).cross(c - a));
  };
  const auto isEar = [&](std::size_t k) {
    const Eigen::Vector3d a = at(k), b = at(k + 1), c = at(k + 2);
    if (!(turn(a, b, c) > 0)) return false;
    for (std::size_t other = k + 3; other < k + ring.size(); ++other) {
      const Eigen::Vector3d p = at(other);
      if (p != a && p != b && p != c && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0) return false;
    }
    return true;
  };
  // A polygon that crosses itself may have no ear; what is left of it then becomes a fan.
  for (std::size_t k = 0, tried = 0; ring.size() > 3 && tried < ring.size(); k = (k + 1) % ring.size()) {
    ++tried;
    if (!isEar(k)) continue;
    const std::size_t tip = (k + 1) % ring.size();
    cloud.faces.push_back({ring[k], ring[tip], ring[(k + 2) % ring.size()]});
    ring.erase(ring.begin() + static_cast<std::ptrdiff_t>(tip));
    tried = 0;
  }
  for (std::size_t k = 1; k + 1 < ring.size(); ++k) cloud.faces.push_back({ring[0], ring[k], ring[k + 1]});
}

}  // namespace

void addFaces(const Polygons& polygons, CloudFile& cloud) {
  const CloudView points = cloud.view();
  if (points.size == 0) return;  // It has no coordinates, which is the better complaint.
  std::size_t first = 0;
  for (const std::size_t end : polygons.ends) {
    if (end - first > kMostCorners)
      throw FormatError("a face has more than the limit of " + std::to_string(kMostCorners) + " corners");
    std::vector<std::uint32_t> ring;
    for (; first < end; ++first) {
      const double corner = polygons.corners[first];
      if (!(corner >= 0 && corner < static_cast<double>(points.size) && corner == std::floor(corner)))
        throw FormatError("a face names a vertex that is not among the file's " + std::to_string(points.size));
      ring.push_back(static_cast<std::uint32_t>(corner));
    }
    triangulate(std::move(ring), points, cloud);
  }
}

}  // namespace mcreg::io::detail
