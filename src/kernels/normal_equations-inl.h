// Adds terms of a cost into the normal equations of a step (ω, v), one term in each lane.
#if defined(MCREG_KERNELS_NORMAL_EQUATIONS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_NORMAL_EQUATIONS_INL_H
#undef MCREG_KERNELS_NORMAL_EQUATIONS_INL_H
#else
#define MCREG_KERNELS_NORMAL_EQUATIONS_INL_H
#endif

#include <mcreg/optimizer/sums.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// A term's value, and its gradient and Hessian with respect to the position of one point.
struct PointTerm {
  Floats cost;
  Vec3 gradient;
  Sym3 hessian;
};

class NormalEquations {
 public:
  HWY_INLINE NormalEquations()
      : rotation_(scaledIdentity(zero())),
        cross_{zero3(), zero3(), zero3()},
        translation_(scaledIdentity(zero())),
        torque_(zero3()),
        force_(zero3()),
        cost_(zero()) {}

  /// The point moves by ω × lever + v = J δ with J = [-[lever]ₓ I]: adds Jᵀ W J.
  HWY_INLINE void addForm(const Vec3& lever, const Sym3& w) {
    const Vec3 cx = cross(lever, {w.xx, w.xy, w.xz}), cy = cross(lever, {w.xy, w.yy, w.yz}),
               cz = cross(lever, {w.xz, w.yz, w.zz});
    const Vec3 rows[3] = {{cx.x, cy.x, cz.x}, {cx.y, cy.y, cz.y}, {cx.z, cy.z, cz.z}};  // [lever]ₓ W
    const Vec3 rx = cross(lever, rows[0]), ry = cross(lever, rows[1]), rz = cross(lever, rows[2]);
    rotation_ = rotation_ + Sym3{rx.x, rx.y, rx.z, ry.y, ry.z, rz.z};
    for (int k = 0; k < 3; ++k) cross_[k] = cross_[k] + rows[k];
    translation_ = translation_ + w;
  }

  /// Adds Jᵀ hessian J and Jᵀ gradient.
  HWY_INLINE void add(const Vec3& lever, const PointTerm& term) {
    addForm(lever, term.hessian);
    torque_ = torque_ + cross(lever, term.gradient);
    force_ = force_ + term.gradient;
    cost_ = cost_ + term.cost;
  }

  HWY_INLINE void addTorque(const Vec3& torque) { torque_ = torque_ + torque; }

  HWY_INLINE PlainSums totals() const {
    PlainSums sums{};
    write(rotation_, sums.rotation_block);
    for (std::size_t k = 0; k < 3; ++k) write(cross_[k], sums.cross_block + 3 * k);
    write(translation_, sums.translation_block);
    write(torque_, sums.gradient);
    write(force_, sums.gradient + 3);
    sums.cost = total(cost_);
    return sums;
  }

 private:
  static HWY_INLINE void write(const Vec3& v, float* out) {
    out[0] = total(v.x);
    out[1] = total(v.y);
    out[2] = total(v.z);
  }
  static HWY_INLINE void write(const Sym3& m, float* out) {
    write(Vec3{m.xx, m.xy, m.xz}, out);
    write(Vec3{m.yy, m.yz, m.zz}, out + 3);
  }

  Sym3 rotation_;
  Vec3 cross_[3];
  Sym3 translation_;
  Vec3 torque_, force_;
  Floats cost_;
};

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
