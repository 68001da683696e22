#pragma once

#include <mcreg/channels/noise.h>
#include <mcreg/methods/ccndt/kernels.h>
#include <mcreg/optimizer/cost.h>
#include <mcreg/segmentation/color_clusters.h>

#include <memory>

namespace mcreg::detail {

inline constexpr float kLeastTerm = 6e-6F;

/// Two sets of Gaussians, and how alike each two are in colour.
class ClusterPairs {
 public:
  /// λ = exp(-½ cᵀ Λ⁻¹ c) for a difference c in mean colour, (4.1), with WᵀW = Λ⁻¹. Below `least_weight` it is 0.
  ClusterPairs(const std::vector<Cluster>& source, const std::vector<Cluster>& target, const ChannelMatrix& whitener,
               float least_weight)
      : source_count_(source.size()),
        target_count_(target.size()),
        source_(tabulate(source, whitener)),
        target_(tabulate(target, whitener)),
        color_reach_(least_weight > 0 ? -2 * std::log(least_weight) : HUGE_VALF) {}

  std::size_t sourceCount() const { return source_count_; }
  GaussianTask task(float blur, float negligible) const {
    return {source_.rows(), target_.rows(), target_count_, source_.height() - kColorRow,
            color_reach_,   blur * blur,    negligible};
  }

 private:
  /// With a vector to spare, so that a range may start anywhere.
  static Table tabulate(const std::vector<Cluster>& clusters, const ChannelMatrix& whitener) {
    Table table(kColorRow + whitener.rows(), clusters.size() + kLanes);
    for (std::size_t i = 0; i < clusters.size(); ++i) {
      const Eigen::Matrix3f c = clusters[i].covariance.cast<float>();
      table.setVector(kMeanRow, i, clusters[i].mean.cast<float>());
      table.setVector(kSpreadRow, i, c.col(0));
      table.setVector(kSpreadRow + 3, i, {c(1, 1), c(1, 2), c(2, 2)});
      const float mean = c.trace() / 3;  // The bound of Wolkowicz and Styan.
      table[kWidestRow][i] = mean + std::sqrt(2.0F / 3) * (c - mean * Eigen::Matrix3f::Identity()).norm();
      for (Eigen::Index k = 0; k < whitener.rows(); ++k)
        table[kColorRow + k][i] = whitener.row(k).dot(clusters[i].color);
    }
    return table;
  }

  std::size_t source_count_, target_count_;
  Table source_, target_;
  float color_reach_;
};

/// -Σᵢⱼ λᵢⱼ exp(-½ dᵀ (R Σᵢ Rᵀ + Σⱼ + s² I)⁻¹ d) with d = T μᵢ - μⱼ, over all pairs: thesis (4.2) and (4.3), negated to
/// be minimized. The blur s widens the basin of thin Gaussians. Terms under `least_term` are dropped.
class NdtCost final : public Cost {
 public:
  NdtCost(std::shared_ptr<const ClusterPairs> pairs, double blur, float least_term = kLeastTerm)
      : pairs_(std::move(pairs)), blur_(static_cast<float>(blur)), negligible_(-2 * std::log(least_term)) {}

  std::size_t update(const Pose& /*pose*/) override { return size(); }
  bool rematches() const override { return false; }
  std::size_t size() const override { return pairs_->sourceCount(); }
  std::size_t chunkSize() const override { return 2 * kLanes; }

  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override {
    return unpack(kernels::linearizeGaussians(pairs_->task(blur_, negligible_), plain(pose), first, count));
  }

 private:
  std::shared_ptr<const ClusterPairs> pairs_;
  float blur_, negligible_;
};

}  // namespace mcreg::detail
