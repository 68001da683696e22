// A mesh as points.
#include <mcreg/core/channel_cloud.h>

#include "io/meshes/meshes.h"

namespace mcreg::io {
namespace detail {
namespace {

using mcreg::detail::positionAt;

double areaOf(const CloudView& corners, const std::array<std::uint32_t, 3>& face) {
  if (*std::max_element(face.begin(), face.end()) >= corners.size) return 0;
  const Eigen::Vector3d a = positionAt(corners, face[0]), b = positionAt(corners, face[1]),
                        c = positionAt(corners, face[2]);
  const bool finite = a.norm() + b.norm() + c.norm() < mcreg::detail::kLargestValue;
  return finite ? (b - a).cross(c - a).norm() / 2 : 0;
}

/// The weights of a triangle's corners for point `index` of a sequence that fills it evenly: multiples of the powers of
/// the plastic number in a square, whose upper half is folded onto the lower.
Eigen::Vector3d barycentric(std::size_t index) {
  const double u = std::fmod(0.5 + static_cast<double>(index) * 0.7548776662466927, 1),
               v = std::fmod(0.5 + static_cast<double>(index) * 0.5698402909980532, 1);
  return u + v > 1 ? Eigen::Vector3d(u + v - 1, 1 - u, 1 - v) : Eigen::Vector3d(1 - u - v, u, v);
}

}  // namespace

double surfaceArea(const CloudFile& mesh) {
  const CloudView corners = mesh.view();
  double area = 0;
  for (const auto& face : mesh.faces) area += areaOf(corners, face);
  return area;
}

}  // namespace detail

CloudFile sampleSurface(CloudFile mesh, double spacing, const std::vector<std::string>& extra) {
  const double area = detail::surfaceArea(mesh);
  if (!(area > 0)) return mesh;
  const CloudView corners = mesh.view(extra);
  const auto count = static_cast<std::size_t>(std::clamp(spacing > 0 ? area / (spacing * spacing) : 0, 1e5, 4e6));
  std::vector<bool> loose(corners.size, true);
  Eigen::AlignedBox3d box;
  for (const auto& face : mesh.faces) {
    if (detail::areaOf(corners, face) == 0) continue;
    for (const std::uint32_t corner : face) {
      loose[corner] = false;
      box.extend(detail::positionAt(corners, corner));
    }
  }
  for (std::size_t i = 0; i < corners.size; ++i)
    loose[i] = loose[i] && mcreg::detail::isValid(detail::positionAt(corners, i));

  ChannelCloud points(count + std::count(loose.begin(), loose.end(), true), mcreg::detail::channelNames(corners),
                      box.center());
  std::size_t next = 0;
  const auto add = [&](const std::array<std::uint32_t, 3>& face, const Eigen::Vector3d& weights) {
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
    for (int k = 0; k < 3; ++k) {
      position += weights[k] * detail::positionAt(corners, face[k]);
      for (std::size_t c = 0; c < corners.channels.size(); ++c)
        points.channel(c)[next] +=
            static_cast<float>(weights[k] * detail::valueAt(corners.channels[c].column, face[k]));
    }
    points.setPosition(next++, position);
  };
  double covered = 0;
  for (const auto& face : mesh.faces) {
    covered += detail::areaOf(corners, face);
    while (next < count && (static_cast<double>(next) + 0.5) * area < covered * static_cast<double>(count))
      add(face, detail::barycentric(next));
  }
  for (std::uint32_t i = 0; i < corners.size; ++i) {
    if (loose[i]) add({i, i, i}, Eigen::Vector3d::UnitX());
  }
  CloudFile cloud = toCloudFile(points);
  cloud.notes = mesh.notes;
  // No sensor saw it. From its origin, which is often inside it, a model would pass for a room.
  cloud.sensor = box.center() + Eigen::Vector3d(0, 0, 1e3 * box.diagonal().norm());
  return cloud;
}

}  // namespace mcreg::io
