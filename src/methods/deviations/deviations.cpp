#include <mcreg/methods/deviations.h>

#include "methods/deviations/cloud_distance.h"
#include "methods/deviations/mesh_distance.h"

namespace mcreg {
namespace detail {
namespace {

/// Hands the valid points to `target` in batches, each in an order in which one point lies beside the next.
template <typename Distance>
std::vector<float> distancesTo(const Distance& target, const CloudView& source, const Eigen::Matrix4d& transform) {
  const std::size_t batch_size = std::clamp<std::size_t>(source.size / 32, 1 << 12, 1 << 18);
  const Eigen::Affine3d motion = Eigen::Translation3d(-target.origin()) * Eigen::Affine3d(transform);
  std::vector<float> distances(source.size, kNaN);
  forEachChunk(source.size, batch_size, [&](Chunk batch) {
    std::vector<std::size_t> indices;
    std::vector<Eigen::Vector3f> rough;
    for (std::size_t i = batch.first; i < batch.first + batch.count; ++i) {
      const Eigen::Vector3d point = positionAt(source, i);
      if (!isValid(point) || !((motion * point).norm() < kLargestValue)) continue;
      indices.push_back(i);
      rough.emplace_back((motion * point).cast<float>());
    }
    const KdTree sorted(rough);
    std::vector<Eigen::Vector3d> points;
    for (const std::uint32_t k : sorted.order()) points.push_back(motion * positionAt(source, indices[k]));
    const std::vector<float> found = target.distances(points);
    for (std::size_t k = 0; k < found.size(); ++k) distances[indices[sorted.order()[k]]] = found[k];
  });
  return distances;
}

template <typename MakeTarget>
Deviations measure(const CloudView& source, const MakeTarget& make, const Eigen::Matrix4d& transform, int threads) {
  require(transform.allFinite(), "the transform must be finite");
  require(threads >= 0, "the number of threads must not be negative");
  std::vector<float> distances;
  withThreads(threads, [&] { distances = distancesTo(make(), source, transform); });
  return summarized(std::move(distances));
}

}  // namespace

Deviations summarized(std::vector<float> distances) {
  std::vector<float> sizes;
  double sum = 0;
  double squares = 0;
  float low = kNaN;
  float high = kNaN;
  for (const float distance : distances) {
    if (std::isnan(distance)) continue;
    sizes.push_back(std::abs(distance));
    sum += distance;
    squares += square<double>(distance);
    low = std::fmin(low, distance);
    high = std::fmax(high, distance);
  }
  const double count = sizes.empty() ? NAN : static_cast<double>(sizes.size());
  const auto percentile = [&](double share) { return sizes.empty() ? kNaN : quantile(sizes, share); };
  return {std::move(distances), sizes.size(),     sum / count,     std::sqrt(squares / count), low, high,
          percentile(0.5),      percentile(0.95), percentile(0.99)};
}

}  // namespace detail

double Deviations::shareWithin(double tolerance) const {
  const auto within =
      std::count_if(distances.begin(), distances.end(), [&](float d) { return std::abs(d) <= tolerance; });
  return measured > 0 ? static_cast<double>(within) / static_cast<double>(measured) : NAN;
}

Deviations measureDeviations(const CloudView& source, const CloudView& target, const Eigen::Matrix4d& transform,
                             int threads) {
  return detail::measure(
      source, [&] { return detail::CloudDistance(target); }, transform, threads);
}

Deviations measureDeviations(const CloudView& source, const CloudView& vertices,
                             const std::vector<std::array<std::uint32_t, 3>>& triangles,
                             const Eigen::Matrix4d& transform, int threads) {
  return detail::measure(
      source, [&] { return detail::MeshDistance(vertices, triangles); }, transform, threads);
}

}  // namespace mcreg
