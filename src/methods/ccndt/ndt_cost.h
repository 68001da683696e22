#pragma once

#include <mcreg/core/table.h>
#include <mcreg/optimizer/cost.h>
#include <mcreg/segmentation/color_clusters.h>

#include <memory>

#include "methods/ccndt/gaussian_pairs.h"

namespace mcreg::detail {

/// Two sets of Gaussians, and how alike each two are in colour.
class ClusterPairs {
 public:
  /// λ = exp(-½ cᵀ Λ⁻¹ c) for a difference c in mean colour, (4.1), with WᵀW = Λ⁻¹. Below `least_weight` it is 0.
  ClusterPairs(const std::vector<Cluster>& source, const std::vector<Cluster>& target, const Eigen::MatrixXf& whitener,
               float least_weight)
      : source_count_(source.size()),
        source_(tabulate(source)),
        target_(tabulate(target)),
        weights_(target.size(), source_.size()) {
    const Eigen::MatrixXf source_colors = whiten(source, whitener), target_colors = whiten(target, whitener);
    forEachIndex(target.size(), 32, [&](std::size_t j) {
      auto weights = Eigen::ArrayXf::Map(weights_[j], source_colors.rows());
      for (Eigen::Index c = 0; c < whitener.rows(); ++c)
        weights += (source_colors.col(c).array() - target_colors(static_cast<Eigen::Index>(j), c)).square();
      weights = (-0.5F * weights.min(60)).exp();
      for (Eigen::Index i = 0; i < weights.size(); ++i) weights[i] = weights[i] < least_weight ? 0 : weights[i];
    });
  }

  std::size_t sourceCount() const { return source_count_; }
  GaussianTask task(float blur) const {
    return {source_.rows(), target_.rows(), weights_.height(), weights_.rows(), blur * blur};
  }

 private:
  /// With a vector to spare, so that a range may start anywhere.
  static Table tabulate(const std::vector<Cluster>& clusters) {
    Table table(9, clusters.size() + kLanes);
    for (std::size_t i = 0; i < clusters.size(); ++i) {
      const Eigen::Matrix3f c = clusters[i].covariance.cast<float>();
      table.setVector(0, i, clusters[i].mean.cast<float>());
      table.setVector(3, i, c.col(0));
      table.setVector(6, i, {c(1, 1), c(1, 2), c(2, 2)});
    }
    return table;
  }

  static Eigen::MatrixXf whiten(const std::vector<Cluster>& clusters, const Eigen::MatrixXf& whitener) {
    Eigen::MatrixXf colors(clusters.size(), whitener.rows());
    for (Eigen::Index i = 0; i < colors.rows(); ++i)
      colors.row(i) = whitener.lazyProduct(clusters[i].color).transpose();
    return colors;
  }

  std::size_t source_count_;
  Table source_, target_;
  Table weights_;  ///< A row for each target cluster.
};

/// -Σᵢⱼ λᵢⱼ exp(-½ dᵀ (R Σᵢ Rᵀ + Σⱼ + s² I)⁻¹ d) with d = T μᵢ - μⱼ, over all pairs: thesis (4.2) and (4.3), negated to
/// be minimized. The blur s widens the basin of thin Gaussians.
class NdtCost final : public Cost {
 public:
  NdtCost(std::shared_ptr<const ClusterPairs> pairs, double blur)
      : pairs_(std::move(pairs)), blur_(static_cast<float>(blur)) {}

  std::size_t update(const Pose& /*pose*/) override { return size(); }
  std::size_t size() const override { return pairs_->sourceCount(); }
  std::size_t chunkSize() const override { return 2 * kLanes; }
  std::size_t alignment() const override { return 1; }

  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override {
    return unpack(kernels::linearizeGaussians(pairs_->task(blur_), plain(pose), first, count));
  }

 private:
  std::shared_ptr<const ClusterPairs> pairs_;
  float blur_;
};

}  // namespace mcreg::detail
