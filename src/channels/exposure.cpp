#include "channels/exposure.h"

#include <mcreg/core/statistics.h>

#include <Eigen/Cholesky>

namespace mcreg::detail {
namespace {

/// How much brighter one account of the same points is than another.
struct LogRatio {
  double value = 0;
  double information = 0;
};

/// The median is not moved by points that one of the two saw wrongly. Black and clipped values show no ratio.
LogRatio logRatio(const ColorSample& a, const ColorSample& b, int channel) {
  constexpr std::size_t kLeastValues = 12;
  constexpr double kLeastSigma = 0.005;  // Of a ratio, however many points show it: shading differs with the viewpoint.
  const auto is_exposed = [](float value) { return value > 0.04F && value < 0.98F; };
  std::vector<float> ratios;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    if (is_exposed(a[i][channel]) && is_exposed(b[i][channel]))
      ratios.push_back(std::log(a[i][channel] / b[i][channel]));
  }
  if (ratios.size() < kLeastValues) return {};
  const float middle = median(ratios);
  for (float& ratio : ratios) ratio = std::abs(ratio - middle);
  const double variance = square(kSigmaPerMad * median(ratios)) / static_cast<double>(ratios.size());
  return {middle, 1 / (variance + square(kLeastSigma))};
}

}  // namespace

/// Least squares on the logarithms g of the gains: g_p + log(p / q) = g_q for two pictures, and g_p + log(p / expected)
/// = 0.
std::vector<Eigen::Array3f> exposureGains(const std::vector<ColorSample>& pictures, const ColorSample& expected) {
  constexpr double kUsualSpread = 0.3;  // The σ of a gain's logarithm.
  // The share of their common gain that the pictures give up with each scan. Without it, a run that starts in the sun
  // would have its whole map scaled to that.
  constexpr double kReturnRate = 0.05;
  const auto count = static_cast<Eigen::Index>(pictures.size());
  std::vector<Eigen::Array3f> gains(pictures.size());
  for (int channel = 0; channel < 3; ++channel) {
    Eigen::MatrixXd normal = Eigen::MatrixXd::Identity(count, count) / square(kUsualSpread);
    Eigen::VectorXd right = Eigen::VectorXd::Zero(count);
    for (Eigen::Index p = 0; p < count; ++p) {
      const LogRatio known = logRatio(pictures[p], expected, channel);
      normal(p, p) += known.information;
      right[p] -= known.information * known.value;
      for (Eigen::Index q = 0; q < p; ++q) {
        const LogRatio shared = logRatio(pictures[p], pictures[q], channel);
        normal(p, p) += shared.information;
        normal(q, q) += shared.information;
        normal(p, q) -= shared.information;  // Only the lower half is read.
        right[p] -= shared.information * shared.value;
        right[q] += shared.information * shared.value;
      }
    }
    const Eigen::VectorXd logarithms = normal.ldlt().solve(right);
    for (Eigen::Index p = 0; p < count; ++p)
      gains[p][channel] = static_cast<float>(std::exp(logarithms[p] - kReturnRate * logarithms.mean()));
  }
  return gains;
}

}  // namespace mcreg::detail
