#pragma once

#include <mcreg/core/statistics.h>
#include <mcreg/core/table.h>

#include <Eigen/Core>
#include <cstdint>
#include <utility>
#include <vector>

namespace mcreg::detail {

/// How much the channels of a cloud vary, and which of them say anything.
struct ChannelModel {
  Eigen::VectorXf mean;      ///< Over the cloud.
  Eigen::VectorXf spread;    ///< Standard deviation over the cloud.
  Eigen::VectorXf sigma;     ///< Square root of the diagonal of Λ.
  Eigen::MatrixXf whitener;  ///< Lower triangular W with WᵀW = Λ⁻¹ on the useful channels, zero on the others.
  std::vector<bool> useful;

  std::size_t size() const { return useful.size(); }
  bool anyUseful() const { return std::find(useful.begin(), useful.end(), true) != useful.end(); }
};

using IndexPairs = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

struct NoiseSettings {
  Eigen::MatrixXd given;      ///< Λ; empty to estimate it.
  bool drop_white = false;    ///< A channel is useless if neighbouring values have nothing to do with each other.
  std::vector<bool> ignored;  ///< Channels already known to be useless. A constant one always is.
};

/// The settings for a coarser scale. It skips over fine texture, which would then pass for noise: the finer has the
/// say.
inline NoiseSettings inherit(const NoiseSettings& settings, const ChannelModel& finer) {
  NoiseSettings coarse{settings.given, false, finer.useful};
  coarse.ignored.flip();
  return coarse;
}

/// Describes the rows of `channels`. The estimate of Λ is half the covariance of the differences between `neighbors`:
/// what two samples of the same place, up to a voxel apart, may differ by.
ChannelModel modelChannels(const Table& channels, const IndexPairs& neighbors, const NoiseSettings& settings);

/// Writes `matrix * (value - mean)` for each column of `channels`. A missing value counts as the mean.
void projectChannels(const Table& channels, const Eigen::VectorXf& mean, const Eigen::MatrixXf& matrix, Rows out);

}  // namespace mcreg::detail
