#pragma once

#include <mcreg/core/table.h>
#include <mcreg/segmentation/kernels.h>

#include <algorithm>
#include <cmath>

namespace mcreg::detail {

/// A 1-D Gaussian process with zero mean and k(r, s) = σ_f² exp(-(r - s)² / 2l²), kept up to date at fixed sites as
/// they are observed one at a time.
///
/// With K + σ_n² I = L Lᵀ over the observed sites, V = L⁻¹ K(observed, all) gives the posterior: its mean is Vᵀ L⁻¹ z
/// and its variance σ_f² - diag(Vᵀ V). An observation appends one row to L and so to V; nothing is factored again.
class GaussianProcess {
 public:
  GaussianProcess(const Eigen::Ref<const Eigen::ArrayXf>& sites, float length_scale, float signal, float noise)
      : sharpness_(-0.5F / (length_scale * length_scale)),
        signal_variance_(signal * signal),
        noise_variance_(noise * noise),
        table_(kFactor + sites.size(), sites.size(), kUnset) {
    std::fill_n(table_[kMeans], sites.size(), 0.0F);
    std::copy_n(sites.data(), sites.size(), table_[kSites]);
    std::fill_n(table_[kVariances], sites.size(), signal_variance_);
  }

  float mean(std::size_t site) const { return table_[kMeans][site]; }
  float variance(std::size_t site) const { return table_[kVariances][site]; }

  /// How many standard deviations, noise included, `value` lies above the prediction.
  float surprise(std::size_t site, float value) const { return (value - mean(site)) / deviation(site); }

  /// Each site may be observed once.
  void observe(std::size_t site, float value) {
    const PlainProcess state{table_[kSites], table_[kMeans], table_[kVariances], table_.rows().fromRow(kFactor),
                             table_.size(),  observed_++,    sharpness_,         signal_variance_};
    kernels::observeSite(state, site, deviation(site), surprise(site, value));
  }

 private:
  enum Row : std::size_t { kSites, kMeans, kVariances, kFactor };

  float deviation(std::size_t site) const { return std::sqrt(variance(site) + noise_variance_); }

  float sharpness_, signal_variance_, noise_variance_;
  Table table_;
  std::size_t observed_ = 0;
};

}  // namespace mcreg::detail
