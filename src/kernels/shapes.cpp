// Thesis 5.1 for one point in each lane: the local plane, Ω within it, and the channels' gradients.
#include "kernels/targets.h"

#include <mcreg/covariance/kernels.h>
#include <mcreg/search/kernels.h>

#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/shapes.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// Principal axes and variances, largest first.
struct Axes {
  Vec3 axis[3];
  Floats variance[3];
};

struct Sym2 {
  Floats uu, uv, vv;
};

/// The Jacobi rotation that zeroes entry (p, q); r is the third index.
HWY_INLINE void jacobi(Axes& axes, int p, int q, Floats& pq, Floats& rp, Floats& rq) {
  const Floats half_gap = all(0.5F) * (axes.variance[q] - axes.variance[p]);
  const Floats hypotenuse = hn::Sqrt(half_gap * half_gap + pq * pq + all(1e-24F));
  const Floats t = pq / (half_gap + hn::CopySign(hypotenuse, half_gap));
  const Floats tangent = where(hn::Abs(t) > all(1e-8F), t);  // Smaller turns would only breed denormals.
  const Floats c = all(1) / hn::Sqrt(hn::MulAdd(tangent, tangent, all(1))), s = tangent * c;
  axes.variance[p] = axes.variance[p] - tangent * pq;
  axes.variance[q] = axes.variance[q] + tangent * pq;
  pq = zero();
  const Floats old_rp = rp;
  rp = c * old_rp - s * rq, rq = s * old_rp + c * rq;
  const Vec3 old_p = axes.axis[p];
  axes.axis[p] = c * old_p - s * axes.axis[q], axes.axis[q] = s * old_p + c * axes.axis[q];
}

HWY_INLINE void swapWhere(Mask mask, Floats& a, Floats& b) {
  const Floats old_a = a;
  a = hn::IfThenElse(mask, b, a), b = hn::IfThenElse(mask, old_a, b);
}

HWY_INLINE void order(Axes& axes, int p, int q) {
  const Mask wrong = axes.variance[p] < axes.variance[q];
  swapWhere(wrong, axes.variance[p], axes.variance[q]);
  swapWhere(wrong, axes.axis[p].x, axes.axis[q].x);
  swapWhere(wrong, axes.axis[p].y, axes.axis[q].y);
  swapWhere(wrong, axes.axis[p].z, axes.axis[q].z);
}

/// Jacobi's method stays orthonormal on collinear and coincident points, where the closed form does not.
HWY_INLINE Axes principalAxes(const Sym3& covariance) {
  const Floats trace = covariance.xx + covariance.yy + covariance.zz + all(1e-30F);
  Sym3 m = (all(1) / trace) * covariance;
  Axes axes{{{all(1), zero(), zero()}, {zero(), all(1), zero()}, {zero(), zero(), all(1)}}, {m.xx, m.yy, m.zz}};
  for (int sweep = 0; sweep < 3; ++sweep) {
    jacobi(axes, 0, 1, m.xy, m.xz, m.yz);
    jacobi(axes, 0, 2, m.xz, m.xy, m.yz);
    jacobi(axes, 1, 2, m.yz, m.xy, m.xz);
  }
  order(axes, 0, 1), order(axes, 1, 2), order(axes, 0, 1);
  for (Floats& variance : axes.variance) variance = hn::Max(variance, zero()) * trace;
  return axes;
}

/// Weighted moments of points in the tangent plane.
struct PlaneMoments {
  Floats weight, u, v;
  Sym2 second;

  HWY_INLINE void add(Floats w, Floats pu, Floats pv) {
    const Floats wu = w * pu, wv = w * pv;
    weight = weight + w, u = u + wu, v = v + wv;
    second = {hn::MulAdd(wu, pu, second.uu), hn::MulAdd(wu, pv, second.uv), hn::MulAdd(wv, pv, second.vv)};
  }
  HWY_INLINE Sym2 covariance() const {
    const Floats scale = all(1) / weight, mu = u * scale, mv = v * scale;
    return {second.uu * scale - mu * mu, second.uv * scale - mu * mv, second.vv * scale - mv * mv};
  }
};

HWY_INLINE PlaneMoments noMoments() { return {zero(), zero(), zero(), {zero(), zero(), zero()}}; }

/// Ω = Σ_w^-½ Σ_t Σ_w^-½ (5.5), with its eigenvalues raised to `floor`. Adding the same guard to both covariances
/// gives Ω = 1 across a line of neighbours, about which they say nothing.
HWY_INLINE Sym2 normalize(const Sym2& weighted, const Axes& axes, float floor) {
  const Floats guard = hn::MulAdd(all(1e-5F), axes.variance[0], all(1e-18F));
  const Floats wu = axes.variance[0] + guard, wv = axes.variance[1] + guard;
  const Sym2 omega = {(weighted.uu + guard) / wu, weighted.uv / hn::Sqrt(wu * wv), (weighted.vv + guard) / wv};
  const Floats middle = all(0.5F) * (omega.uu + omega.vv), half_gap = all(0.5F) * (omega.uu - omega.vv);
  const Floats radius = hn::Sqrt(half_gap * half_gap + omega.uv * omega.uv + all(1e-20F));
  const Floats large = hn::Max(middle + radius, all(floor)), small = hn::Max(middle - radius, all(floor));
  const Floats shrink = all(0.5F) * (large - small) / radius, centre = all(0.5F) * (large + small);
  return {centre + shrink * half_gap, shrink * omega.uv, centre - shrink * half_gap};
}

class Neighborhood {
 public:
  Neighborhood(const ShapeTask& task, float* scratch) : task_(task), scratch_{scratch, kWidth} {}

  HWY_INLINE void describe(RowsOf<const std::int32_t> neighbors, std::size_t i, Rows shapes) {
    const Axes axes = fitPlane(neighbors);
    const Sym2 omega = task_.channel_count > 0 ? weighChannels(neighbors, i, axes, shapes) : identity();
    const Vec3 &u = axes.axis[0], &v = axes.axis[1], &normal = axes.axis[2];
    const Sym3 covariance = outer(u, omega.uu * u + omega.uv * v) + outer(v, omega.uv * u + omega.vv * v) +
                            outer(normal, thickness(axes) * normal);
    storeSym(covariance, shapes.fromRow(kCovarianceRow), i);
    store3(normal, shapes.fromRow(kNormalRow), i);
    store(axes.variance[2], shapes[kRoughnessRow] + i);
    store(axes.variance[0], shapes[kSpanRow] + i);
    store(task_.curves ? all(1) : axes.variance[1] / (axes.variance[0] + all(1e-30F)), shapes[kBreadthRow] + i);
  }

 private:
  /// ε. The plane through one ring of a LiDAR is set by the noise along its rays; believing it pins ring to ring.
  HWY_INLINE Floats thickness(const Axes& axes) const {
    if (task_.least_width == 0) return all(task_.epsilon);
    const Floats lack = hn::Max(zero(), all(1) - axes.variance[1] / all(task_.least_width));
    return hn::MulAdd(lack * lack, all(1 - task_.epsilon), all(task_.epsilon));
  }

  static HWY_INLINE Sym2 identity() { return {all(1), zero(), all(1)}; }

  HWY_INLINE Axes fitPlane(RowsOf<const std::int32_t> neighbors) {
    const Vec3 point = gather3(task_.positions, load(neighbors[0]));
    Vec3 sum = zero3();
    Sym3 products = scaledIdentity(zero());
    for (int j = 1; j < task_.neighbors; ++j) {
      offsets_[j] = gather3(task_.positions, load(neighbors[j])) - point;
      sum = sum + offsets_[j];
      products = products + outer(offsets_[j], offsets_[j]);
    }
    const Floats share = all(1.0F / static_cast<float>(task_.neighbors));
    Sym3 covariance = share * (products + outer((zero() - share) * sum, sum));
    if (!task_.curves) return principalAxes(covariance);
    covariance.zz = hn::MulAdd(all(2), covariance.xx + covariance.yy, all(1e-20F));
    Axes axes = principalAxes(covariance);  // z comes first; it is a direction with no neighbours in it.
    return {{axes.axis[1], axes.axis[0], axes.axis[2]}, {axes.variance[1], zero(), axes.variance[2]}};
  }

  /// Returns Ω, and stores each channel's least-squares gradient.
  HWY_INLINE Sym2 weighChannels(RowsOf<const std::int32_t> neighbors, std::size_t i, const Axes& axes, Rows shapes) {
    const std::size_t n = task_.channel_count;
    const Rows differences = scratch_, slopes = scratch_.fromRow(n);  // Σ difference · (1, u, v) for each channel
    for (std::size_t row = 0; row < 3 * n; ++row) store(zero(), slopes[row]);
    const bool kernel = task_.model == CovarianceModel::MultiChannel;
    PlaneMoments weighted = noMoments(), near = noMoments();
    weighted.weight = near.weight = all(1);  // The point itself.
    for (int j = 1; j < (kernel ? task_.neighbors : task_.gradient_neighbors); ++j) {
      const Floats u = dot(offsets_[j], axes.axis[0]), v = dot(offsets_[j], axes.axis[1]);  // (5.1)
      for (std::size_t c = 0; c < n; ++c) {
        const Floats difference = gather(task_.channels[c], load(neighbors[j])) - load(task_.channels[c] + i);
        store(where(isNumber(difference), difference), differences[c]);
      }
      if (kernel) weighted.add(similarity(differences), u, v);  // (5.3), (5.4)
      if (j >= task_.gradient_neighbors) continue;
      near.add(all(1), u, v);
      for (std::size_t c = 0; c < n; ++c) {
        const Rows sums = slopes.fromRow(3 * c);
        store3(load3(sums, 0) + load(differences[c]) * Vec3{all(1), u, v}, sums, 0);
      }
    }
    storeGradients(near, axes, slopes, i, shapes);
    return kernel ? normalize(weighted.covariance(), axes, task_.omega_floor) : identity();
  }

  /// λ = exp(-½ dᵀ Λ⁻¹ d), (5.2).
  HWY_INLINE Floats similarity(ConstRows differences) const {
    const std::size_t n = task_.channel_count;
    Floats squared = zero();
    for (std::size_t row = 0; row < n; ++row) {
      Floats white = zero();
      for (std::size_t c = 0; c <= row; ++c)
        white = hn::MulAdd(all(task_.whitener[c * n + row]), load(differences[c]), white);
      squared = hn::MulAdd(white, white, squared);
    }
    return hn::Exp(kFloat, all(-0.5F) * hn::Min(squared, all(40)));
  }

  HWY_INLINE void storeGradients(const PlaneMoments& near, const Axes& axes, ConstRows slopes, std::size_t i,
                                 Rows shapes) const {
    Sym2 m = near.covariance();
    const Floats ridge = hn::MulAdd(all(0.01F), m.uu + m.vv, all(1e-18F));  // No slope across a line of neighbours.
    m.uu = m.uu + ridge, m.vv = m.vv + ridge;
    const Floats share = all(1) / near.weight, scale = share / (m.uu * m.vv - m.uv * m.uv);
    for (std::size_t c = 0; c < task_.channel_count; ++c) {
      const Vec3 sums = load3(slopes.fromRow(3 * c), 0);
      const Floats su = sums.y - sums.x * near.u * share, sv = sums.z - sums.x * near.v * share;
      const Floats gu = scale * (m.vv * su - m.uv * sv), gv = scale * (m.uu * sv - m.uv * su);
      store3(gu * axes.axis[0] + gv * axes.axis[1], shapes.fromRow(kGradientRow + 3 * c), i);
    }
  }

  Vec3 offsets_[kMaxNeighbors];
  const ShapeTask& task_;
  Rows scratch_;
};

void describeShapes(const ShapeTask& task, RowsOf<const std::int32_t> neighbors, std::size_t first, std::size_t count,
                    Rows shapes) {
  std::vector<float> scratch(4 * task.channel_count * kWidth);
  Neighborhood neighborhood(task, scratch.data());
  for (std::size_t i = 0; i < count; i += kWidth) neighborhood.describe(neighbors.fromColumn(i), first + i, shapes);
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(describeShapes);
void describeShapes(const ShapeTask& task, RowsOf<const std::int32_t> neighbors, std::size_t first, std::size_t count,
                    Rows shapes) {
  HWY_DYNAMIC_DISPATCH(describeShapes)(task, neighbors, first, count, shapes);
}

}  // namespace mcreg::detail::kernels
#endif
