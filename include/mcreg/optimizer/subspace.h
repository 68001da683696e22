#pragma once

#include <mcreg/core/shared_layout.h>
#include <mcreg/optimizer/freedom.h>
#include <mcreg/optimizer/steps.h>

namespace mcreg::detail {

inline DegreesOfFreedom both(DegreesOfFreedom a, const DegreesOfFreedom& b) {
  for (int k = 0; k < 3; ++k) {
    a.rotation[k] = a.rotation[k] && b.rotation[k];
    a.translation[k] = a.translation[k] && b.translation[k];
  }
  return a;
}

}  // namespace mcreg::detail

namespace mcreg {

/// The poses that an optimization may visit: SE(3), SE(2), or any part of them.
class Freedom {
 public:
  /// All poses.
  Freedom() = default;

  /// `anchor` is the point of the source that a locked translation holds still: the origin of the user's frame.
  Freedom(const DegreesOfFreedom& mask, const Eigen::Vector3d& anchor = Eigen::Vector3d::Zero())
      : mask_(mask), anchor_(anchor) {}

  /// What may change.
  const DegreesOfFreedom& mask() const { return mask_; }

  /// @cond Not part of the public interface.

  /// The same, but without every step δ with `measures`ᵀ δ ≠ 0.
  Freedom holding(const detail::Steps& measures) const {
    Freedom narrower = *this;
    narrower.held_ = measures;
    return narrower;
  }

  /// Spans the steps allowed from `pose`.
  detail::Steps basis(const Eigen::Isometry3d& pose) const {
    detail::Steps steps(6, 0);
    const auto append = [&](const Eigen::Vector3d& turn, const Eigen::Vector3d& shift) {
      steps.conservativeResize(Eigen::NoChange, steps.cols() + 1);
      steps.rightCols<1>() << turn, shift;
    };
    for (int k = 0; k < 3; ++k) {
      const Eigen::Vector3d axis = Eigen::Vector3d::Unit(k);
      if (mask_.rotation[k]) append(axis, lockedPart((pose.linear() * anchor_).cross(axis)));
      if (mask_.translation[k]) append(Eigen::Vector3d::Zero(), axis);
    }
    for (Eigen::Index k = 0; k < held_.cols() && steps.cols() > 0; ++k) eliminate(held_.col(k), steps);
    return steps;
  }

  /// Takes a step of the basis, keeping locked translations exactly, not just to first order.
  Eigen::Isometry3d apply(const Eigen::Isometry3d& pose, const Vector6d& step) const {
    Eigen::Isometry3d next = detail::stepped(pose, step);
    next.translation() += lockedPart(pose * anchor_ - next * anchor_);
    return next;
  }

  /// @endcond

 private:
  Eigen::Vector3d lockedPart(Eigen::Vector3d vector) const {
    for (int k = 0; k < 3; ++k) vector[k] = mask_.translation[k] ? 0 : vector[k];
    return vector;
  }

  /// One round of Gaussian elimination: removes the step that `measure` sees most, and makes the others invisible to
  /// it.
  static void eliminate(const Vector6d& measure, detail::Steps& steps) {
    Eigen::Index pivot = 0;
    for (Eigen::Index k = 1; k < steps.cols(); ++k) {
      if (std::abs(measure.dot(steps.col(k))) > std::abs(measure.dot(steps.col(pivot)))) pivot = k;
    }
    if (measure.dot(steps.col(pivot)) == 0) return;
    const Vector6d spent = steps.col(pivot) / measure.dot(steps.col(pivot));
    steps.col(pivot) = steps.rightCols<1>();
    steps.conservativeResize(Eigen::NoChange, steps.cols() - 1);
    for (Eigen::Index k = 0; k < steps.cols(); ++k) steps.col(k) -= spent * measure.dot(steps.col(k));
  }

  DegreesOfFreedom mask_;
  Eigen::Vector3d anchor_ = Eigen::Vector3d::Zero();
  detail::Steps held_ = detail::Steps(6, 0);
};

}  // namespace mcreg
