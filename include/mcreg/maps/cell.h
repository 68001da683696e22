#pragma once

#include <mcreg/core/columns.h>
#include <mcreg/core/statistics.h>

#include <Eigen/Core>
#include <Eigen/LU>
#include <array>

// What the cells of all methods share. A method's own cell derives from SurfaceCell, and fits itself to a NodeShape.
namespace mcreg::detail {

/// The running sums of the points around a node. Lengths are in units of the spacing.
struct Moments {
  Eigen::Matrix4f sums = Eigen::Matrix4f::Zero();  ///< Σ w u uᵀ for u = (the offset from the node, 1).
  float squared_weights = 0;
  float fitted_weight = 0;  ///< The weight at the last fit.

  void add(const Eigen::Vector4f& offset, float share) {
    sums.noalias() += (share * offset) * offset.transpose();
    squared_weights += share * share;
  }
  float weight() const { return sums(3, 3); }
  /// The effective number of points.
  float samples() const { return square(weight()) / squared_weights; }
  Eigen::Matrix3f scatter() const {
    const Eigen::Matrix4f means = sums * (1 / weight());
    return means.topLeftCorner<3, 3>() - means.col(3).head<3>() * means.col(3).head<3>().transpose();
  }
  /// A cell is fitted again when its weight has grown by a tenth.
  bool hasGrown() const { return weight() >= 1.1F * fitted_weight + 1e-6F; }

  /// Lets the points so far count half.
  void fade() {
    sums *= 0.5F;
    squared_weights *= 0.25F;
    fitted_weight *= 0.5F;
  }
};

/// The points around a node as a Gaussian, and how they were seen. Lengths are in units of the spacing.
struct NodeShape {
  Eigen::Matrix3f scatter;
  float samples;  ///< The effective number of points.
  float spacing;
  bool planar;          ///< The lattice holds curves in the xy plane.
  Eigen::Vector3f ray;  ///< From where the latest scan was taken to the mean.
  Eigen::Vector3f up;   ///< The vertical, if the method levels its scans.
  int viewpoints;       ///< How many places it has been seen from, up to 255.

  /// The scatter, with what errors of the poses add to it and what a few points fail to show. A curve stands for an
  /// upright surface.
  Eigen::Matrix3f covariance() const {
    constexpr float kThinnest = 0.03F;      // The σ across a perfect plane.
    constexpr float kSmallSample = 0.015F;  // A variance, which is divided by the number of points.
    Eigen::Matrix3f widened = scatter;
    if (planar) widened(2, 2) = 1e3F;
    widened.diagonal().array() += square(kThinnest) + kSmallSample / samples;
    return widened;
  }

  /// One ring of a LiDAR is a line on a floor, and where it turns a corner, a plane that holds the ray. Both move with
  /// the sensor, so such a shape is believed only once it has been seen from several places. `across` is as
  /// acrossSurface() gives it.
  bool isReal(const Eigen::Matrix3f& across) const {
    constexpr float kLeastWidth = 0.18F;  // A cell with a smaller second σ is a line. A full plane has 0.41.
    constexpr float kGrazing = 0.05F;     // The sine of the angle below which a ray lies in the plane.
    constexpr int kAmpleViewpoints = 4;
    if (viewpoints >= kAmpleViewpoints) return true;
    // The second eigenvalue is about the sum of the principal minors over the trace.
    const float second_variance =
        planar ? scatter(0, 0) + scatter(1, 1)
               : (square(scatter.trace()) - scatter.squaredNorm()) / (2 * scatter.trace() + 1e-9F);
    const bool faces_sensor = ray.dot(across * ray) > square(kGrazing) * ray.squaredNorm() * across.trace();
    return second_variance > square(kLeastWidth) && (faces_sensor || planar);
  }
};

/// The part of an information matrix that lies across the surface. Cubing it, and scaling it back, removes the rest.
inline Eigen::Matrix3f acrossSurface(const Eigen::Matrix3f& information) {
  const Eigen::Matrix3f cube = information * information * information;
  return cube * (information.norm() / cube.norm());
}

/// One channel on a cell's surface: `value` + `gradient` · d at an offset d from the cell's mean.
struct ChannelPatch {
  Eigen::Vector3f gradient = Eigen::Vector3f::Zero();
  float value = kNaN;        ///< NaN if too few points had one.
  float variance = 0;        ///< Of the points about that line.
  float gradient_noise = 0;  ///< The variance of each part of the gradient.

  /// The gradient, less what noise could have made of it.
  Eigen::Vector3f slope() const {
    return gradient * std::max(0.0F, 1 - 4 * gradient_noise / (gradient.squaredNorm() + 1e-30F));
  }
};

/// The running sums of one channel, over those points around a node that have a value c.
struct ChannelMoments {
  Eigen::Vector4f offsets = Eigen::Vector4f::Zero();  ///< Σ w u
  Eigen::Vector4f values = Eigen::Vector4f::Zero();   ///< Σ w c u
  float squares = 0;                                  ///< Σ w c²

  void add(const Eigen::Vector4f& offset, float share, float value) {
    offsets += share * offset;
    values += share * value * offset;
    squares += share * value * value;
  }
  void fade() {
    offsets *= 0.5F;
    values *= 0.5F;
    squares *= 0.5F;
  }

  /// With fewer values, their scatter is not like that of `all` the node's points.
  bool isAmple(const Moments& all) const {
    constexpr float kAmpleWeight = 8;
    return offsets[3] > std::min(all.weight() / 2, kAmpleWeight);
  }

  /// By least squares. `inverse` is that of the scatter of all the node's points, whose moments are `all`.
  ChannelPatch fit(const Moments& all, const NodeShape& shape, const Eigen::Matrix3f& inverse) const {
    if (!isAmple(all)) return {};
    const float weight = offsets[3];
    const float mean = values[3] / weight;
    const Eigen::Vector3f middle = offsets.head<3>() / weight;
    const Eigen::Vector3f covariance = values.head<3>() / weight - mean * middle;
    const Eigen::Vector3f gradient = inverse * covariance;
    const float left = std::max(0.0F, squares / weight - square(mean) - gradient.dot(covariance));
    const float variance = left * shape.samples / std::max(shape.samples - 3, 1.0F);
    // Each of a surface's two directions has half of the scatter, and the tent's weights about halve the variance.
    const float noise = variance / (shape.samples * shape.scatter.trace() + 1e-9F);
    return {gradient / shape.spacing, mean + gradient.dot(all.sums.col(3).head<3>() / all.weight() - middle), variance,
            noise / square(shape.spacing)};
  }
};

/// Fits each of a node's `count` channels.
inline void fitChannels(const Moments& all, const NodeShape& shape, const ChannelMoments* channels, std::size_t count,
                        ChannelPatch* patches) {
  constexpr float kLeastWidth = 0.12F;  // Spacings. Across a surface or a line, no gradient can be told.
  std::fill_n(patches, count, ChannelPatch());
  if (std::none_of(channels, channels + count, [&](const ChannelMoments& c) { return c.isAmple(all); })) return;
  const Eigen::Matrix3f inverse = (shape.scatter + square(kLeastWidth) * Eigen::Matrix3f::Identity()).inverse();
  for (std::size_t c = 0; c < count; ++c) patches[c] = channels[c].fit(all, shape, inverse);
}

/// The σ of what the model of a sensor leaves unexplained at best, in a channel's logarithm.
inline constexpr float kRadiometricError = 0.01F;

/// How well the scans so far have agreed with a map in one channel.
struct ChannelQuality {
  float noise;  ///< The variance of a value about what its cell expects.
  /// The share that the channel gets of the weight which that noise would earn it: ρ³, for the correlation ρ between
  /// the variation within cells and what their gradients foretell. What they fail to foretell is largely systematic:
  /// shading, gloss, or a camera that is a little out of line.
  float trust;
};

/// A point, and the surface of the cell that it falls into.
struct Contact {
  Eigen::Vector3f lever;   ///< The point, from its sensor, in the map's axes.
  Eigen::Vector3f offset;  ///< The point, from the cell's mean.
  Eigen::Matrix3f across;  ///< n nᵀ for a plane. For a pole or a bush it has more directions; its trace is always 1.
  float variance;          ///< Of the cell's own points across the surface.
  float spacing;           ///< Of the cell's level.
  std::uint32_t point;     ///< Its index.
  const ChannelPatch* patches;  ///< One for each channel.

  float squaredGap() const { return offset.dot(across * offset); }
  /// What the cell expects of a channel at the point; NaN if it has no value.
  float expected(std::size_t channel) const { return patches[channel].value + patches[channel].slope().dot(offset); }
};

/// The surface around one node, fitted across scans.
struct SurfaceCell {
  /// Whether the channels are colour or intensity, and so give residuals. If not, they are the method's own labels.
  static constexpr bool kHasTexture = true;

  Eigen::Vector3f mean = Eigen::Vector3f::Zero();
  std::array<float, 6> information{};  ///< xx, xy, xz, yy, yz, zz
  float spacing = 0;                   ///< Of its lattice.
  bool usable = false;                 ///< Enough was seen to tell its shape.

  Eigen::Matrix3f matrix() const {
    const auto& m = information;
    return (Eigen::Matrix3f() << m[0], m[1], m[2], m[1], m[3], m[4], m[2], m[4], m[5]).finished();
  }
  /// From a matrix in units of the spacing.
  void setMatrix(const Eigen::Matrix3f& in_cells) {
    const Eigen::Matrix3f m = in_cells / square(spacing);
    information = {m(0, 0), m(0, 1), m(0, 2), m(1, 1), m(1, 2), m(2, 2)};
  }

  /// The information across the surface, by which the verdict measures gaps.
  Eigen::Matrix3f surface() const { return matrix(); }

  /// From 0 to 1: how much a point counts that has these `values` of the channels, less the map's exposure.
  static float matchWeight(const ChannelPatch* /*patches*/, const float* /*values*/, std::size_t /*count*/) {
    return 1;
  }
};

}  // namespace mcreg::detail
