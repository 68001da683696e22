#include "methods/deviations/cloud_distance.h"

#include <Eigen/Eigenvalues>
#include <queue>

namespace mcreg::detail {
namespace {

/// Hoppe's orientation: the side spreads from point to point, over the smoothest way first. Each piece then faces away
/// from the middle or, if it is flat, up.
std::vector<Eigen::Vector3d> outwardNormals(const Scan& scan) {
  const Surface& surface = scan.levels[0];
  std::vector<Eigen::Vector3f> positions(surface.size());
  std::vector<Eigen::Vector3d> normals(surface.size());
  for (std::size_t i = 0; i < surface.size(); ++i) {
    positions[i] = surface.position(i);
    normals[i] = scan.frame.linear() * surface.normal(i).cast<double>();
  }
  const std::vector<std::vector<std::int32_t>> neighbors = surface.tree.kNearest(positions, 12);
  const auto position = [&](std::size_t i) -> Eigen::Vector3d { return scan.frame * positions[i].cast<double>(); };
  std::vector<bool> reached(surface.size());
  for (std::size_t seed = 0; seed < surface.size(); ++seed) {
    std::vector<std::size_t> piece;
    std::priority_queue<std::tuple<double, std::size_t, std::size_t>> next;
    for (next.emplace(1, seed, seed); !next.empty();) {
      const auto [smoothness, from, to] = next.top();
      next.pop();
      if (reached[to]) continue;
      reached[to] = true;
      piece.push_back(to);
      if (normals[to].dot(normals[from]) < 0) normals[to] = -normals[to];
      for (const std::size_t other : neighbors[to]) {
        // A step along the normal crosses a thin wall, whose sides face apart.
        const double across = std::abs(normals[to].dot((position(other) - position(to)).normalized()));
        if (!reached[other]) next.emplace(std::abs(normals[to].dot(normals[other])) - across, to, other);
      }
    }
    const Eigen::Vector3d below = scan.extent.center - scan.extent.radius * Eigen::Vector3d::UnitZ();
    double facing = 0;
    for (const std::size_t i : piece) facing += normals[i].dot(position(i) - below);
    for (const std::size_t i : piece) normals[i] *= std::copysign(1.0, facing);
  }
  return normals;
}

}  // namespace

/// The principal axes of some points.
struct CloudDistance::Patch {
  Eigen::Vector3d nearest;  ///< To the query.
  Eigen::Vector3d mean;
  Eigen::Vector3d variances;  ///< The least first.
  Eigen::Matrix3d axes;

  bool isLine() const { return variances[1] < 0.02 * variances[2]; }
  bool isThick() const { return variances[0] > 0.2 * variances[1]; }
};

CloudDistance::CloudDistance(const CloudView& cloud) {
  const CloudView shape = withChannels(cloud, {});
  const Extent extent = measureExtent(shape);
  coarse_ = prepareScan(shape, extent, voxelAcross(extent, 60), {});
  if (coarse_.status != Status::Ok) throw std::invalid_argument("the target " + coarse_.problem);
  if (coarse_.rays.empty()) outward_ = outwardNormals(coarse_);
  std::vector<Eigen::Vector3f> points;
  points.reserve(cloud.size);
  for (std::size_t i = 0; i < cloud.size; ++i) {
    const Eigen::Vector3d point = positionAt(cloud, i);
    if (isValid(point) && (point - origin()).norm() < kLargestValue)
      points.emplace_back((point - origin()).cast<float>());
  }
  tree_ = KdTree(points);
}

std::vector<CloudDistance::Patch> CloudDistance::patchesAt(const std::vector<Eigen::Vector3d>& queries,
                                                           int count) const {
  count = static_cast<int>(std::min<std::size_t>(count, tree_.size()));
  Table table(3, queries.size());
  for (std::size_t i = 0; i < queries.size(); ++i) table.setVector(0, i, queries[i].cast<float>());
  TableOf<std::int32_t> nearest(count, queries.size());
  if (!queries.empty()) tree_.kNearest(table.rows(), queries.size(), count, nearest.rows());
  std::vector<Patch> patches;
  for (std::size_t i = 0; i < queries.size(); ++i) {
    const Eigen::Vector3d first = tree_.position(nearest[0][i]).cast<double>();
    Eigen::Vector3d mean = Eigen::Vector3d::Zero();
    Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
    for (int k = 0; k < count; ++k) {
      const Eigen::Vector3d offset = tree_.position(nearest[k][i]).cast<double>() - first;
      mean += offset;
      moments += offset * offset.transpose();
    }
    mean /= count;
    Eigen::Matrix3d covariance = moments / count - mean * mean.transpose();
    // A 2-D scan's curves stand for walls.
    if (coarse_.planar)
      covariance += covariance.trace() * coarse_.frame.linear().col(2) * coarse_.frame.linear().col(2).transpose();
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
    solver.computeDirect(covariance);
    patches.push_back({first, first + mean, solver.eigenvalues(), solver.eigenvectors()});
  }
  return patches;
}

/// A ring of a LiDAR, or points that are denser than their noise, show no plane until there are more of them.
std::vector<CloudDistance::Patch> CloudDistance::planesAt(const std::vector<Eigen::Vector3d>& queries) const {
  std::vector<Patch> patches = patchesAt(queries, 16);
  std::vector<std::size_t> unclear;
  std::vector<Eigen::Vector3d> again;
  for (std::size_t i = 0; i < queries.size(); ++i) {
    if (!patches[i].isLine() && !patches[i].isThick()) continue;
    unclear.push_back(i);
    again.push_back(queries[i]);
  }
  const std::vector<Patch> wider = patchesAt(again, 96);
  for (std::size_t k = 0; k < unclear.size(); ++k) patches[unclear[k]] = wider[k];
  return patches;
}

std::vector<float> CloudDistance::distances(const std::vector<Eigen::Vector3d>& points) const {
  constexpr double kFarthestFoot = 2.5;  // Standard deviations from a patch's middle. At a straight border it is 1.6.
  constexpr double kTiltOfAPlane = 0.2;  // Radians by which noise may turn it.
  std::vector<Patch> patches = patchesAt(points, 16);
  // From afar, the nearest points are those of a border or a ridge, whose plane is not the surface's. So such a point
  // takes the plane around them.
  std::vector<std::size_t> unclear;
  std::vector<Eigen::Vector3d> places;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool is_far = (points[i] - patches[i].mean).squaredNorm() > patches[i].variances[1];
    if (!is_far && !patches[i].isLine() && !patches[i].isThick()) continue;
    unclear.push_back(i);
    places.push_back(is_far ? patches[i].nearest : points[i]);
  }
  const std::vector<Patch> better = planesAt(places);
  for (std::size_t k = 0; k < unclear.size(); ++k) patches[unclear[k]] = better[k];

  const Pose into_coarse = coarse_.frame.inverse() * Eigen::Translation3d(origin());
  const Eigen::Vector3d sensor = into_coarse.inverse() * coarse_.rays.sensor().cast<double>();
  std::vector<Eigen::Vector3f> middles;
  for (std::size_t i = 0; i < points.size() && !outward_.empty(); ++i)
    middles.emplace_back((into_coarse * patches[i].mean).cast<float>());
  const std::vector<std::int32_t> coarse = coarse_.levels[0].tree.nearest(middles);

  std::vector<float> found(points.size(), kNaN);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Patch& patch = patches[i];
    const Eigen::Vector3d offset = patch.axes.transpose() * (points[i] - patch.mean);
    const Eigen::Array2d reach =
        kFarthestFoot * patch.variances.tail<2>().array().sqrt() + kTiltOfAPlane * std::abs(offset[0]);
    if (patch.isLine() || !((offset.tail<2>().array() / reach).square().sum() < 1)) continue;
    const Eigen::Vector3d outside = outward_.empty() ? Eigen::Vector3d(sensor - patch.mean) : outward_[coarse[i]];
    found[i] = static_cast<float>(offset[0] * std::copysign(1.0, outside.dot(patch.axes.col(0))));
  }
  return found;
}

}  // namespace mcreg::detail
