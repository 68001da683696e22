#pragma once

#include <mcreg/core/statistics.h>
#include <mcreg/maps/voxel_map.h>

namespace mcreg::detail {

class PlaneCellCost;

/// What the GICP family keeps in a VoxelMap: the surface around one node, fitted across scans.
struct PlaneCell {
  using Cost = PlaneCellCost;

  struct Sums {
    Eigen::Matrix4f moments = Eigen::Matrix4f::Zero();  ///< Σ w u uᵀ for u = (the offset from the node, 1).
    float squared_weights = 0;
    float fitted_weight = 0;  ///< The weight at the last fit.

    void add(const Eigen::Vector4f& offset, float share) {
      moments.noalias() += (share * offset) * offset.transpose();
      squared_weights += share * share;
    }
    float weight() const { return moments(3, 3); }
    /// A cell is fitted again when its weight has grown by a tenth.
    bool hasGrown() const { return weight() >= 1.1F * fitted_weight + 1e-6F; }
  };

  Eigen::Vector3f mean = Eigen::Vector3f::Zero();
  std::array<float, 6> information{};  ///< xx, xy, xz, yy, yz, zz: across a plane, around a pole, all ways in a bush.
  float spacing = 0;                   ///< Of its lattice.
  bool usable = false;                 ///< Enough was seen to tell its shape.

  Eigen::Matrix3f matrix() const {
    const auto& m = information;
    return (Eigen::Matrix3f() << m[0], m[1], m[2], m[1], m[3], m[4], m[2], m[4], m[5]).finished();
  }

  Contact contact(const Eigen::Vector3f& position, const Eigen::Vector3f& lever) const {
    const Eigen::Matrix3f m = matrix();
    const Eigen::Vector3f d = position - mean;
    const float variance = 1 / m.trace();
    return {lever, variance * m, variance * d.dot(m * d), variance, spacing};
  }

  void fit(Sums& sums, const NodeInfo& node);
};

inline void PlaneCell::fit(Sums& sums, const NodeInfo& node) {
  // Lengths are in units of the spacing.
  constexpr float kThinnest = 0.03F;      // The σ across a perfect plane, which errors of the poses give it.
  constexpr float kSmallSample = 0.015F;  // Divided by their number, the variance that a few points fail to show.
  constexpr float kLeastWidth = 0.18F;    // A cell with a smaller second σ is a line. A full plane has 0.41.
  constexpr float kLeastSamples = 6;      // Effective points, for a shape in space.
  constexpr float kGrazing = 0.05F;       // The sine of the angle below which a ray lies in the plane.
  constexpr float kMostWeight = 200;      // Beyond this, old points fade, so that the map can follow a change.
  constexpr int kAmpleViewpoints = 4;

  const float weight = sums.weight();
  sums.fitted_weight = weight;
  const Eigen::Matrix4f means = sums.moments * (1 / weight);
  const Eigen::Vector3f offset = means.col(3).head<3>();
  mean = node.spacing * (node.coordinates + offset);
  const float samples = square(weight) / sums.squared_weights;
  if (samples < (node.planar ? 2 : kLeastSamples)) return;
  if (weight > kMostWeight) {
    sums.moments *= 0.5F;
    sums.squared_weights *= 0.25F;
    sums.fitted_weight *= 0.5F;
  }

  Eigen::Matrix3f scatter = means.topLeftCorner<3, 3>() - offset * offset.transpose();
  if (node.planar) scatter(2, 2) = 1e3F;  // A curve stands for an upright surface.
  // The second eigenvalue is about the sum of the principal minors over the trace.
  const float second_variance = node.planar
                                    ? scatter(0, 0) + scatter(1, 1)
                                    : (square(scatter.trace()) - scatter.squaredNorm()) / (2 * scatter.trace() + 1e-9F);
  scatter.diagonal().array() += square(kThinnest) + kSmallSample / samples;
  // Along the surface, the mean only tells where the node is, so it must not pull. Cubing the inverse, and scaling it
  // back, removes the information along the surface and keeps that across it.
  const Eigen::Matrix3f inverse = scatter.inverse();
  Eigen::Matrix3f m = inverse * inverse * inverse;
  m *= inverse.norm() / (m.norm() * square(node.spacing));
  spacing = node.spacing;
  information = {m(0, 0), m(0, 1), m(0, 2), m(1, 1), m(1, 2), m(2, 2)};

  // One ring of a LiDAR is a line on a floor, and where it turns a corner, a plane that holds the ray. Both move with
  // the sensor, so such a shape is believed only once it has been seen from several places.
  const Eigen::Vector3f ray = mean - node.sensor;
  const bool faces_sensor = ray.dot(m * ray) > square(kGrazing) * ray.squaredNorm() * m.trace();
  usable =
      (second_variance > square(kLeastWidth) && (faces_sensor || node.planar)) || node.viewpoints >= kAmpleViewpoints;
}

}  // namespace mcreg::detail
