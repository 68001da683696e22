#pragma once

#include <mcreg/core/parallel.h>
#include <mcreg/core/solve.h>
#include <mcreg/core/statistics.h>
#include <mcreg/core/table.h>

#include <Eigen/Core>
#include <cstdint>
#include <utility>
#include <vector>

namespace mcreg::detail {

// Eigen's usual allocator depends on the compiler's flags. These use malloc, so a user's method may fill them and the
// library may free them.
using ChannelVector = Eigen::Matrix<float, Eigen::Dynamic, 1, Eigen::DontAlign>;
using ChannelMatrix = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;
using ChannelCovariance = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;

/// How much the channels of a cloud vary, and which of them say anything.
struct ChannelModel {
  ChannelVector mean;      ///< Over the cloud.
  ChannelVector spread;    ///< Standard deviation over the cloud.
  ChannelVector sigma;     ///< Square root of the diagonal of Λ.
  ChannelMatrix whitener;  ///< Lower triangular W with WᵀW = Λ⁻¹ on the useful channels, zero on the others.
  std::vector<bool> useful;

  std::size_t size() const { return useful.size(); }
  bool anyUseful() const { return std::find(useful.begin(), useful.end(), true) != useful.end(); }
};

using IndexPairs = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

struct NoiseSettings {
  ChannelCovariance given;    ///< Λ; empty to estimate it.
  bool drop_white = false;    ///< A channel is useless if neighbouring values have nothing to do with each other.
  std::vector<bool> ignored;  ///< Channels already known to be useless. A constant one always is.
};

/// The settings for a coarser level. There, fine texture would look like noise, so the finer level decides which
/// channels are useful.
inline NoiseSettings inherit(const NoiseSettings& settings, const ChannelModel& finer) {
  NoiseSettings coarse{settings.given, false, finer.useful};
  coarse.ignored.flip();
  return coarse;
}

// White noise gives 0 ± 0.02 on the 2,000 pairs or more of a normal scan, and ± 0.07 on 200.
inline constexpr double kLeastNeighborCorrelation = 0.2;

inline void describeRow(const float* values, std::size_t size, float& mean, float& spread) {
  const float* first = std::find_if(values, values + size, [](float value) { return !std::isnan(value); });
  double count = 0, sum = 0, squares = 0;
  for (const float* value = first; value < values + size; ++value) {
    if (std::isnan(*value)) continue;
    const double offset = *value - *first;
    count += 1;
    sum += offset;
    squares += offset * offset;
  }
  mean = count > 0 ? static_cast<float>(*first + sum / count) : 0;
  spread = count > 0 ? static_cast<float>(std::sqrt(std::max(0.0, squares / count - square(sum / count)))) : 0;
}

inline bool isSmooth(const float* values, const IndexPairs& neighbors) {
  Correlation correlation;
  for (const auto& [i, j] : neighbors) {
    if (!std::isnan(values[i] + values[j])) correlation.add(values[i], values[j]);
  }
  return correlation.varianceA() == 0 || correlation.coefficient() > kLeastNeighborCorrelation;
}

inline Eigen::MatrixXd estimateNoise(const Table& channels, const IndexPairs& neighbors, const ChannelVector& spread) {
  const auto n = static_cast<Eigen::Index>(channels.height());
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(n, n);
  Eigen::VectorXd count = Eigen::VectorXd::Zero(n);
  Eigen::MatrixXd differences(neighbors.size(), n);
  for (Eigen::Index c = 0; c < n; ++c) {
    Eigen::Index row = 0, present = 0;
    for (const auto& [i, j] : neighbors) {
      const float value = channels[c][i] - channels[c][j];
      differences(row++, c) = std::isnan(value) ? 0 : value;
      present += std::isnan(value) ? 0 : 1;
    }
    count[c] = static_cast<double>(present);
    for (Eigen::Index k = 0; k <= c; ++k) sum(c, k) = differences.col(c).dot(differences.col(k));
  }
  const Eigen::VectorXd scale = (2 * count).cwiseMax(1).cwiseSqrt().cwiseInverse();
  const Eigen::MatrixXd full = sum.selfadjointView<Eigen::Lower>();
  const Eigen::MatrixXd covariance = scale.asDiagonal() * full * scale.asDiagonal();
  // Shrinking the cross terms keeps Λ invertible for a grey picture, whose three channels are one; the floor does the
  // same for flat synthetic colours.
  constexpr double kCrossTerms = 0.8;
  Eigen::MatrixXd noise = kCrossTerms * covariance;
  noise.diagonal() = covariance.diagonal().cwiseMax((0.05 * spread.cast<double>()).cwiseAbs2());
  return noise;
}

/// W = L⁻¹ for Λ = L Lᵀ, with rows of zeros for the channels that are not useful.
inline ChannelMatrix whitenerOf(Eigen::MatrixXd noise, const std::vector<bool>& useful) {
  const Eigen::Index n = noise.rows();
  Eigen::MatrixXd kept = Eigen::MatrixXd::Identity(n, n);
  for (Eigen::Index c = 0; c < n; ++c) {
    if (useful[c]) continue;
    noise.row(c).setZero();
    noise.col(c).setZero();
    noise(c, c) = 1;
    kept(c, c) = 0;
  }
  factorInPlace(noise.data(), static_cast<int>(n));
  for (Eigen::Index row = 0; row < n; ++row) {  // Forward substitution.
    for (Eigen::Index k = 0; k < row; ++k) kept.row(row) -= noise(row, k) * kept.row(k);
    kept.row(row) /= noise(row, row);
  }
  return kept.cast<float>();
}

/// Describes the rows of `channels`. The estimate of Λ is half the covariance of the differences between `neighbors`:
/// what two samples of the same place, up to a voxel apart, may differ by.
inline ChannelModel modelChannels(const Table& channels, const IndexPairs& neighbors, const NoiseSettings& settings) {
  const auto n = static_cast<Eigen::Index>(channels.height());
  ChannelModel model;
  if (n == 0) return model;
  model.mean.resize(n);
  model.spread.resize(n);
  parallelFor(channels.height(), [&](std::size_t c) {
    describeRow(channels[c], channels.size(), model.mean.data()[c], model.spread.data()[c]);
  });
  for (Eigen::Index c = 0; c < n; ++c) {
    // Averaging a constant in single precision leaves a trace of variation.
    const bool varies = model.spread[c] > 1e-4F * std::abs(model.mean[c]);
    const bool ignored = !settings.ignored.empty() && settings.ignored[c];
    model.useful.push_back(varies && !ignored && (!settings.drop_white || isSmooth(channels[c], neighbors)));
  }
  const Eigen::MatrixXd noise =
      settings.given.size() > 0 ? Eigen::MatrixXd(settings.given) : estimateNoise(channels, neighbors, model.spread);
  model.sigma = noise.diagonal().cwiseSqrt().cast<float>();
  model.whitener = whitenerOf(noise, model.useful);
  return model;
}

/// Writes `matrix * (value - mean)` for each column of `channels`. A missing value counts as the mean.
inline void projectChannels(const Table& channels, const ChannelVector& mean, const ChannelMatrix& matrix, Rows out) {
  forEachChunk(channels.size(), 4 * kBlockSize, [&](Chunk chunk) {
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      float* to = out[row] + chunk.first;
      std::fill_n(to, chunk.count, 0.0F);
      for (Eigen::Index c = 0; c < matrix.cols(); ++c) {
        const float weight = matrix(row, c), centre = mean[c];
        if (weight == 0) continue;
        const float* from = channels[c] + chunk.first;
        for (std::size_t i = 0; i < chunk.count; ++i) {
          const float term = weight * (from[i] - centre);
          to[i] += std::isnan(term) ? 0 : term;
        }
      }
    }
  });
}

}  // namespace mcreg::detail
