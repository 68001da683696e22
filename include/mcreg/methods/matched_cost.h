#pragma once

#include <mcreg/methods/matcher.h>
#include <mcreg/optimizer/cost.h>

namespace mcreg {

/// A source point and its match. All vectors are in the target's axes.
struct MatchedPoints {
  Eigen::Vector3d source;         ///< R p + t.
  Eigen::Vector3d lever;          ///< R p. A step (ω, v) moves `source` by ω × lever + v.
  Eigen::Vector3d source_normal;  ///< On the same side as `target_normal`. A step turns it by ω × source_normal.
  Eigen::Vector3d target;         ///< The match.
  Eigen::Vector3d target_normal;  ///< A unit vector.
};

/// The error of one match, as N lengths.
template <int N>
struct Residual {
  Eigen::Matrix<double, N, 1> value;     ///< In the clouds' unit.
  Eigen::Matrix<double, N, 6> jacobian;  ///< Its derivative by a step (ω, v).
};

/// ½ Σ ρ(|r|²) over nearest neighbours, where `Factor()(MatchedPoints)` gives each Residual r. ρ is Cauchy's loss,
/// whose scale comes from the median residual, so it needs no setting.
template <typename Factor>
class MatchedCost final : public Cost {
 public:
  /// The surfaces must outlive the cost.
  MatchedCost(const Surface& source, const Surface& target, const MatchSettings& settings)
      : source_(source), target_(target), matcher_(source, target, settings), signs_(source.size()) {}

  std::size_t size() const override { return source_.size(); }

  std::size_t update(const Eigen::Isometry3d& pose) override {
    const Eigen::Matrix3f rotation = pose.linear().cast<float>();
    const std::size_t matches = matcher_.match(pose, [&](detail::Chunk chunk) {
      for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) {
        if (!isMatched(i)) continue;
        signs_[i] = (rotation * source_.normal(i)).dot(target_.normal(matcher_.indices()[i])) < 0 ? -1 : 1;
      }
    });
    std::vector<float> squares;
    for (const std::uint32_t i : detail::evenSample(size(), kScaleSample)) {
      if (!isMatched(i)) continue;
      const double square = factor_(pointsOf(i, pose)).value.squaredNorm();
      if (std::isfinite(square)) squares.push_back(static_cast<float>(square));
    }
    const double least_sigma = detail::kLeastResidual * std::max(source_.voxel, target_.voxel);
    variance_ = std::max<double>(detail::robustVariance(squares), least_sigma * least_sigma);
    return matches;
  }

  Linearization linearizeRange(const Eigen::Isometry3d& pose, std::size_t first, std::size_t count) const override {
    const double squared_width = detail::square(detail::kCauchyWidth);
    Linearization sum;
    for (std::size_t i = first; i < first + count; ++i) {
      if (!isMatched(i)) continue;
      const auto residual = factor_(pointsOf(i, pose));
      const double growth = 1 + residual.value.squaredNorm() / (squared_width * variance_);
      if (!std::isfinite(growth)) continue;
      const double weight = 1 / (variance_ * growth);
      sum.hessian.noalias() += weight * residual.jacobian.transpose() * residual.jacobian;
      sum.gradient.noalias() += weight * residual.jacobian.transpose() * residual.value;
      sum.cost += squared_width / 2 * std::log(growth);
    }
    return sum;
  }

 private:
  static constexpr std::size_t kScaleSample = 512;  // Points whose residuals give the median.

  bool isMatched(std::size_t i) const { return matcher_.indices()[i] != detail::kNoMatch; }

  MatchedPoints pointsOf(std::size_t i, const Eigen::Isometry3d& pose) const {
    const std::size_t j = matcher_.indices()[i];
    const Eigen::Vector3d lever = pose.linear() * source_.position(i).cast<double>();
    return {lever + pose.translation(), lever, pose.linear() * (signs_[i] * source_.normal(i)).cast<double>(),
            target_.position(j).cast<double>(), target_.normal(j).cast<double>()};
  }

  const Surface& source_;
  const Surface& target_;
  detail::Matcher matcher_;
  Factor factor_{};
  std::vector<float> signs_;  ///< Turn each source normal to the side of its match's.
  double variance_ = 1;       ///< Of an inlier's residual.
};

}  // namespace mcreg
