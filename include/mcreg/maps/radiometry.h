#pragma once

#include <mcreg/channels/color.h>
#include <mcreg/core/solve.h>
#include <mcreg/maps/cell.h>
#include <mcreg/maps/point_pyramid.h>
#include <mcreg/optimizer/robust.h>

namespace mcreg::detail {

/// What one channel of a sensor measures, apart from the surface. It is learned from the run:
///
///     log(value) = surface + exposure + f(range) + gain(beam)
///
/// A pattern that is left in a map by any of the last three would move with the sensor, and so hold it still. The angle
/// of incidence needs no term. Channels matter where the sensor slides along the surfaces, at a steady distance from
/// each, and there that angle is a function of the range. A camera sends no light, so colour has only the exposure.
class Radiometry {
 public:
  /// For the channel `index` of a scan's points.
  Radiometry(std::size_t index, const std::string& name)
      : index_(index), is_color_(std::find(kColorNames.begin(), kColorNames.end(), name) != kColorNames.end()) {}

  const ChannelQuality& quality() const { return quality_; }

  /// Sets the scale by the first scan that has the channel. With no map to compare it with, all that varies with range
  /// in that scan is put down to the range. Returns whether it has started now, and has gains to learn.
  bool start(const Table& points);

  /// Replaces the channel's values by the surface's part of them.
  void correct(Table& points) const;

  /// Learns from how corrected `points` differ from the cells that they have fallen into.
  void learn(const Table& points, const std::vector<Contact>& contacts);

 private:
  static constexpr std::size_t kBeams = 512;  // About a quarter of a degree each.
  static constexpr std::size_t kLeastValues = 24;
  static constexpr float kRangeSpan = 2;  // f is constant beyond e² times the usual range, and within that share of it.

  struct Beam {
    float gain = 0;
    float count = 0;  ///< Of the residuals that it has learned from.
  };

  /// f is a cubic in the logarithm of the range. The first term is the exposure.
  Eigen::Vector4f terms(const Eigen::Vector3f& point) const {
    if (is_color_) return Eigen::Vector4f::UnitX();
    const float x = std::clamp(0.5F * std::log(point.squaredNorm()) - log_range_, -kRangeSpan, kRangeSpan);
    return {1, x, x * x, x * x * x};
  }
  static std::size_t beamOf(const Table& points, std::size_t i) {
    const float place = 0.5F * kBeams * (points[kBeamRow][i] + 1);
    return place > 0 ? std::min(static_cast<std::size_t>(place), kBeams - 1) : 0;
  }

  /// The coefficients that explain most of the residuals at these points, by least squares.
  Eigen::Vector4f regress(const Table& points, const std::vector<std::uint32_t>& which,
                          const std::vector<float>& residuals) const;

  std::size_t index_;
  bool is_color_;
  bool is_signed_ = false;  ///< It has negative values, as decibels do, and is not taken as a logarithm.
  float scale_ = 0;         ///< The inverse of its usual size; 0 until start() has seen it vary.
  float log_range_ = 0;     ///< The mean in the first scan.
  Eigen::Vector4f coefficients_ = Eigen::Vector4f::Zero();
  std::vector<Beam> beams_ = std::vector<Beam>(kBeams);
  ChannelQuality quality_{square(0.1F), 0.3F};
};

inline bool Radiometry::start(const Table& points) {
  if (scale_ > 0) return false;
  std::vector<std::uint32_t> present;
  Correlation moments;
  for (const std::uint32_t i : evenSample(points.size(), 2048)) {
    const float value = points[kChannelRow + index_][i];
    if (std::isnan(value)) continue;
    present.push_back(i);
    moments.add(value, std::log(points.vector(0, i).norm() + 1e-9F));
    is_signed_ = is_signed_ || value < 0;
  }
  const double mean = moments.a / moments.weight;
  const double spread = std::sqrt(moments.varianceA());
  if (present.size() < kLeastValues || !(spread > 1e-4 * std::abs(mean))) return false;
  scale_ = static_cast<float>(1 / (is_signed_ ? 2 * spread : mean));
  log_range_ = static_cast<float>(moments.b / moments.weight);

  // The floor for dark points makes this fit not quite linear, so it is repeated.
  for (int round = 0; round < 3; ++round) {
    Table corrected = points.select(present, 0, points.height());
    correct(corrected);
    const float* values = corrected[kChannelRow + index_];
    coefficients_ += regress(points, present, {values, values + present.size()});
  }
  return !is_color_;
}

inline void Radiometry::correct(Table& points) const {
  constexpr float kDark = 0.1F;  // Of the usual value. It keeps the noise of dark points from growing without bound.
  const auto size = static_cast<Eigen::Index>(points.size());
  const auto row = [&](std::size_t k) { return Eigen::ArrayXf::Map(points[k], size); };
  Eigen::ArrayXf view = Eigen::ArrayXf::Constant(size, coefficients_[0]);
  if (!is_color_) {
    const Eigen::ArrayXf x = (0.5F * (row(0).square() + row(1).square() + row(2).square()).log() - log_range_)
                                 .max(-kRangeSpan)
                                 .min(kRangeSpan);
    view += x * (coefficients_[1] + x * (coefficients_[2] + x * coefficients_[3]));
    for (Eigen::Index i = 0; i < size; ++i) view[i] += beams_[beamOf(points, i)].gain;
  }
  auto values = row(kChannelRow + index_);
  Eigen::ArrayXf surface = scale_ * values - view;
  if (!is_signed_) surface = ((1 - kDark) * scale_ * values.max(0.0F) * (-view).exp() + kDark).log();
  for (Eigen::Index i = 0; i < size; ++i) values[i] = scale_ > 0 && !std::isnan(values[i]) ? surface[i] : kNaN;
}

inline void Radiometry::learn(const Table& points, const std::vector<Contact>& contacts) {
  constexpr float kRangeRate = 0.1F;  // The share of one scan's fit that the model takes over.
  // A gain is the mean of its residuals, with this many at 0 to begin with, and at most that many remembered.
  constexpr float kPriorCount = 10;
  constexpr float kLargestCount = 200;
  constexpr float kTrustRate = 0.3F;
  constexpr float kLeastTrust = 0.003F;  // It still decides alone where the shapes say nothing.
  Correlation within_cells;
  std::vector<std::uint32_t> which;
  std::vector<float> residuals;
  for (const Contact& contact : contacts) {
    const float residual = points[kChannelRow + index_][contact.point] - contact.expected(index_);
    if (std::isnan(residual)) continue;
    which.push_back(contact.point);
    residuals.push_back(residual);
    const float slope = contact.expected(index_) - contact.patches[index_].value;
    within_cells.add(slope + residual, slope);
  }
  if (which.size() < kLeastValues) return;

  std::vector<float> scratch = residuals;
  const float exposure = median(scratch);
  coefficients_[0] += exposure;
  for (float& value : scratch) value = square(value - exposure);
  quality_.noise = std::max(robustVariance(scratch), square(kRadiometricError));
  const auto foretold = static_cast<float>(std::pow(std::max(0.0, within_cells.coefficient()), 3));
  quality_.trust += kTrustRate * (std::max(foretold, kLeastTrust) - quality_.trust);
  if (is_color_) return;

  const float limit = 2 * std::sqrt(quality_.noise);  // Huber's: the edges of paint leave large residuals.
  for (float& residual : residuals) residual = std::clamp(residual - exposure, -limit, limit);
  coefficients_ += kRangeRate * regress(points, which, residuals);
  std::vector<Beam> sums(kBeams);
  for (std::size_t k = 0; k < which.size(); ++k) {
    Beam& sum = sums[beamOf(points, which[k])];
    sum.gain += residuals[k];
    ++sum.count;
  }
  for (std::size_t b = 0; b < kBeams; ++b) {
    beams_[b].gain += sums[b].gain / (kPriorCount + beams_[b].count + sums[b].count);
    beams_[b].count = std::min(beams_[b].count + sums[b].count, kLargestCount);
  }
}

inline Eigen::Vector4f Radiometry::regress(const Table& points, const std::vector<std::uint32_t>& which,
                                           const std::vector<float>& residuals) const {
  Matrix6d normal = Matrix6d::Zero();
  Vector6d right = Vector6d::Zero();
  for (std::size_t k = 0; k < which.size(); ++k) {
    const Eigen::Vector4d row = terms(points.vector(0, which[k])).cast<double>();
    normal.topLeftCorner<4, 4>() += row * row.transpose();
    right.head<4>() += residuals[k] * row;
  }
  normal.diagonal().segment<3>(1).array() += 1e-4 * normal(0, 0);  // The ranges may span too little for a cubic.
  return solveSymmetric(normal, right).head<4>().cast<float>();
}

}  // namespace mcreg::detail
