#include "slam/surfels/surfel_grid.h"

#include <mcreg/core/statistics.h>
#include <utility>

namespace mcreg::detail {
namespace {

using Eigen::Matrix3f;
using Eigen::Vector3f;

// Lengths are in cells.
constexpr float kThinnest = 0.03F;      // The σ across a perfect plane: what a pose's error adds to it.
constexpr float kLeastBreadth = 0.18F;  // A σ below this is no extent. A filled surfel has 0.41.
constexpr float kLeastSamples = 6;      // Effective points, for a shape in space.
constexpr float kGrazing = 0.05F;       // The sine of the angle between a ray and a plane that holds it.
constexpr int kAmplePlaces = 4;
constexpr float kMostWeight = 200;  // Beyond this, old points fade, so that the map can follow a change.

constexpr float kSmallSample = 0.015F;  // Over their number, a variance: few points lie flatter than their surface.
constexpr float kGrowth = 1.1F;         // Of the weight, before a surfel is worth fitting again.
constexpr int kAmpleHits = 12;          // A cell with so many points takes only every fourth.

const Eigen::Vector4f kCorners[] = {{0, 0, 0, 0}, {1, 0, 0, 0}, {0, 1, 0, 0}, {1, 1, 0, 0},
                                    {0, 0, 1, 0}, {1, 0, 1, 0}, {0, 1, 1, 0}, {1, 1, 1, 0}};

}  // namespace

std::uint32_t SurfelGrid::insert(const CellKey& key) {
  const std::uint32_t node = index_.insert(key);
  if (node == nodes_.size()) {
    nodes_.emplace_back();
    surfels_.emplace_back();
    corners_.push_back({CellIndex::kNone});
    hits_.push_back(0);
  }
  return node;
}

SurfelGrid::Corners SurfelGrid::cornersOf(const CellKey& cell) {
  const std::uint32_t first = insert(cell);
  if (corners_[first][0] != CellIndex::kNone) return corners_[first];
  Corners corners{first};
  for (int k = 1; k < (planar_ ? 4 : 8); ++k)
    corners[k] = insert(nodeAt(Vector3f(cell.coordinates) + kCorners[k].head<3>()));
  return corners_[first] = corners;
}

void SurfelGrid::add(const Table& points, const Pose& pose, double mileage) {
  const Eigen::Affine3f to_cells = (Eigen::Scaling(1.0 / spacing_) * pose).cast<float>();
  std::vector<std::uint32_t> touched;
  const Vector3f sensor = pose.translation().cast<float>();
  if ((sensor - sensor_).norm() > spacing_ / 4) {
    sensor_ = sensor;
    ++place_;
  }
  ++view_;
  for (std::size_t i = 0; i < points.size(); ++i) {
    Vector3f position = to_cells * points.vector(0, i);
    if (planar_) position.z() = 0;
    const CellKey cell = nodeAt(position - Vector3f::Constant(0.5F));
    const Vector3f above = position - Vector3f(cell.coordinates);
    if (!(above.cwiseAbs().maxCoeff() <= 1)) continue;  // Beyond the lattice.
    const Corners corners = cornersOf(cell);
    std::uint8_t& hits = hits_[corners[0]];
    hits = hits + 1 < kAmpleHits + 4 ? hits + 1 : kAmpleHits;
    if (hits > kAmpleHits) continue;
    const Vector3f shares[2] = {Vector3f::Ones() - above, above};
    const Eigen::Vector4f from_first(above.x(), above.y(), above.z(), 1);
    for (int k = 0; k < (planar_ ? 4 : 8); ++k) {
      const int x = k % 2, y = k / 2 % 2, z = k / 4;
      const float weight = shares[x].x() * shares[y].y() * shares[z].z();
      const Eigen::Vector4f offset = from_first - kCorners[k];
      Node& node = nodes_[corners[k]];
      node.moments.noalias() += (weight * offset) * offset.transpose();
      node.squared_weights += weight * weight;
      if (std::exchange(node.last_view, view_) != view_) touched.push_back(corners[k]);
    }
  }
  for (const std::uint32_t node : touched) {
    Node& sums = nodes_[node];
    if (std::exchange(sums.last_place, place_) != place_ && sums.places < kAmplePlaces) ++sums.places;
    sums.mileage = static_cast<float>(mileage);
    fit(node, sensor);
  }
}

void SurfelGrid::fit(std::uint32_t node, const Vector3f& sensor) {
  Node& sums = nodes_[node];
  Surfel& surfel = surfels_[node];
  const float weight = sums.moments(3, 3);
  if (weight < kGrowth * sums.fitted_weight + 1e-6F) return;
  sums.fitted_weight = weight;
  const Eigen::Matrix4f means = sums.moments * (1 / weight);
  const Vector3f mean = means.col(3).head<3>();
  surfel.mean = spacing_ * (Vector3f(index_.key(node).coordinates) + mean);
  const float samples = square(weight) / sums.squared_weights;
  if (samples < (planar_ ? 2 : kLeastSamples)) return;
  if (weight > kMostWeight) {
    sums.moments *= 0.5F;
    sums.squared_weights *= 0.25F;
    sums.fitted_weight *= 0.5F;
  }

  Matrix3f scatter = means.topLeftCorner<3, 3>() - mean * mean.transpose();
  if (planar_) scatter(2, 2) = 1e3F;  // A curve stands for an upright surface.
  // The second eigenvalue is about the sum of the principal minors over the trace.
  const float breadth = planar_ ? scatter(0, 0) + scatter(1, 1)
                                : (square(scatter.trace()) - scatter.squaredNorm()) / (2 * scatter.trace() + 1e-9F);
  scatter.diagonal().array() += square(kThinnest) + kSmallSample / samples;
  // The cube, scaled back, keeps the inverse across the surface and takes it away along it, where the mean is only the
  // node's.
  const Matrix3f inverse = scatter.inverse();
  Matrix3f m = inverse * inverse * inverse;
  m *= inverse.norm() / (m.norm() * square(spacing_));
  surfel.spacing = spacing_;
  surfel.information = {m(0, 0), m(0, 1), m(0, 2), m(1, 1), m(1, 2), m(2, 2)};

  // One ring of a LiDAR is a line on a floor, and where it turns a corner, a plane that holds the ray. Both move with
  // the sensor, so such a shape is believed only once it has been seen from several places.
  const Vector3f ray = surfel.mean - sensor;
  const bool faces = ray.dot(m * ray) > square(kGrazing) * ray.squaredNorm() * m.trace();
  surfel.formed = (breadth > square(kLeastBreadth) && (faces || planar_)) || sums.places >= kAmplePlaces;
}

void SurfelGrid::forgetBefore(double mileage) {
  SurfelGrid kept(spacing_, planar_);
  kept.view_ = view_;
  kept.place_ = place_;
  kept.sensor_ = sensor_;
  for (std::size_t node = 0; node < size(); ++node) {
    if (nodes_[node].mileage < mileage) continue;
    const std::uint32_t place = kept.insert(index_.key(node));
    kept.nodes_[place] = nodes_[node];
    kept.surfels_[place] = surfels_[node];
    kept.hits_[place] = hits_[node];
  }
  *this = std::move(kept);
}

Table SurfelGrid::means() const {
  std::vector<std::uint32_t> seen;
  for (std::uint32_t node = 0; node < size(); ++node) {
    if (nodes_[node].moments(3, 3) > 0.1F) seen.push_back(node);
  }
  Table points(3, seen.size());
  for (std::size_t i = 0; i < seen.size(); ++i) points.setVector(0, i, surfels_[seen[i]].mean);
  return points;
}

}  // namespace mcreg::detail
