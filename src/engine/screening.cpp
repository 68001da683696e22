#include "engine/screening.h"

#include <mcreg/core/eigenpairs.h>
#include <mcreg/core/extent.h>
#include <mcreg/core/parallel.h>

namespace mcreg::detail {
namespace {

/// The median distance of the points from the plane that fits them best. In a 2-D scan, from the line.
double thicknessOf(const std::vector<Eigen::Vector3d>& points, bool flat) {
  const auto count = static_cast<double>(points.size());
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& point : points) mean += point / count;
  Matrix6d scatter = Matrix6d::Zero();
  for (const Eigen::Vector3d& point : points)
    scatter.topLeftCorner<3, 3>() += (point - mean) * (point - mean).transpose() / count;
  const Eigen::Vector3d normal = eigenpairs(scatter, 3).vectors.col(flat ? 1 : 0).head<3>();
  std::vector<double> distances(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) distances[i] = std::abs(normal.dot(points[i] - mean));
  return median(distances);
}

}  // namespace

MaskedCloud::MaskedCloud(CloudView cloud, const Hides& hides) : view_(std::move(cloud)) {
  if (!hides || view_.size == 0) return;
  x_ = std::make_shared<std::vector<double>>(view_.size);
  forEachIndex(view_.size, 4096, [&](std::size_t i) {
    const Eigen::Vector3d point = positionAt(view_, i);
    (*x_)[i] = isValid(point) && !hides(point - view_.sensor) ? point.x() : kNaN;
  });
  view_.position[0] = Column::of(x_->data());
}

std::vector<Eigen::Vector3d> sampleRays(const CloudView& cloud, std::size_t wanted) {
  if (!cloud.sensor.allFinite()) return {};
  std::vector<Eigen::Vector3d> rays = sampleValid(cloud, wanted);
  for (Eigen::Vector3d& ray : rays) ray -= cloud.sensor;
  return rays;
}

std::optional<Shell> findMisses(const std::vector<Eigen::Vector3d>& rays) {
  constexpr double kHalfWidth = 0.01;  // Of the range. Noise, rounding and the driver's own deskewing stay within it.
  constexpr std::size_t kLeastCount = 12;
  constexpr double kLeastExcess = 10;  // Of the density of ranges in the shell, over that just inside it.

  std::vector<double> ranges(rays.size());
  for (std::size_t i = 0; i < rays.size(); ++i) ranges[i] = rays[i].norm();
  if (rays.size() < 2 * kLeastCount) return std::nullopt;
  const double farthest = quantile(ranges, 1 - 0.5 * kLeastCount / static_cast<double>(rays.size()));
  const Shell shell{(1 - kHalfWidth) * farthest, (1 + kHalfWidth) * farthest};
  const Shell inside{(1 - 9 * kHalfWidth) * farthest, shell.inner};  // Four times as wide.

  std::vector<Eigen::Vector3d> on_shell;
  Correlation spread;
  double just_inside = 0;
  for (const Eigen::Vector3d& ray : rays) {
    const double range = ray.norm();
    just_inside += inside.holds(range) ? 1 : 0;
    if (!shell.holds(range)) continue;
    on_shell.push_back(ray);
    spread.add(range, range);
  }
  // A cloud that is nothing but a sphere is an object, and stays.
  if (on_shell.size() < kLeastCount || on_shell.size() + kLeastCount > rays.size()) return std::nullopt;
  if (4 * spread.weight < kLeastExcess * just_inside) return std::nullopt;
  // A far wall, or a ring on level ground, has one range too. But a plane fits it as well as the sphere does.
  const double noise = std::sqrt(spread.varianceA()) + kHalfWidth * farthest / 20;
  std::vector<Eigen::Vector3d> mirrored = rays;  // Only a plane through the sensor fits these too.
  for (const Eigen::Vector3d& ray : rays) mirrored.emplace_back(-ray);
  const bool flat = thicknessOf(mirrored, false) < noise / 10;
  return thicknessOf(on_shell, flat) > 5 * noise ? std::optional(shell) : std::nullopt;
}

MaskedCloud screened(const CloudView& cloud, double min_range) {
  const std::optional<Shell> misses = findMisses(sampleRays(cloud, 1024));
  if (!misses && min_range == 0) return MaskedCloud(cloud);
  return MaskedCloud(cloud, [&](const Eigen::Vector3d& ray) {
    const double range = ray.norm();
    return range < min_range || (misses && misses->holds(range));
  });
}

}  // namespace mcreg::detail
