#pragma once

#include <Eigen/Core>
#include <cmath>

namespace mcreg::detail {

/// A 1-D Gaussian process with zero mean and k(r, s) = σ_f² exp(-(r - s)² / 2l²), kept up to date at fixed sites as
/// they are observed one at a time.
///
/// With K + σ_n² I = L Lᵀ over the observed sites, V = L⁻¹ K(observed, all) gives the posterior: its mean is Vᵀ L⁻¹ z
/// and its variance σ_f² - diag(Vᵀ V). An observation appends one row to L and so to V; nothing is factored again.
class GaussianProcess {
 public:
  GaussianProcess(float length_scale, float signal, float noise)
      : sharpness_(-0.5F / (length_scale * length_scale)),
        signal_variance_(signal * signal),
        noise_variance_(noise * noise) {}

  void reset(const Eigen::Ref<const Eigen::ArrayXf>& sites) {
    sites_ = sites;
    mean_.setZero(sites.size());
    variance_.setConstant(sites.size(), signal_variance_);
    factor_.resize(sites.size(), sites.size());
    observed_ = 0;
  }

  float mean(Eigen::Index site) const { return mean_[site]; }
  float variance(Eigen::Index site) const { return variance_[site]; }

  /// How many standard deviations, noise included, `value` lies above the prediction.
  float surprise(Eigen::Index site, float value) const {
    return (value - mean_[site]) / std::sqrt(variance_[site] + noise_variance_);
  }

  /// Each site may be observed once.
  void observe(Eigen::Index site, float value) {
    auto row = factor_.col(observed_);
    // Correlations are cut off at e⁻²⁰: smaller ones would only breed denormals.
    row = signal_variance_ * (sharpness_ * (sites_ - sites_[site]).square()).max(-20).exp().matrix();
    row.noalias() -= factor_.leftCols(observed_) * factor_.row(site).head(observed_).transpose();
    row /= std::sqrt(variance_[site] + noise_variance_);
    mean_ += surprise(site, value) * row.array();
    variance_ = (variance_ - row.array().square()).max(0);
    ++observed_;
  }

 private:
  float sharpness_, signal_variance_, noise_variance_;
  Eigen::ArrayXf sites_, mean_, variance_;
  Eigen::MatrixXf factor_;  ///< Vᵀ.
  Eigen::Index observed_ = 0;
};

}  // namespace mcreg::detail
