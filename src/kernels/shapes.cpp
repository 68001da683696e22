// Thesis 5.1 for one point in each lane: the local plane, Ω within it, and the channels' gradients.
#include "kernels/targets.h"

#include <mcreg/covariance/kernels.h>

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/shapes.cpp"
#include <hwy/foreach_target.h>

#include "kernels/plane_moments-inl.h"
#include "kernels/quads-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

inline constexpr std::size_t kAnyCount = ~std::size_t{0};

/// The neighbours of a packet of points. With the number of channels known, their values stay in registers.
template <std::size_t Channels>
class Neighborhood {
 public:
  /// `scratch` has scratchSize() floats.
  HWY_INLINE Neighborhood(const ShapeTask& task, float* scratch) : task_(task), scratch_{scratch, kWidth} {}

  static std::size_t scratchSize(const ShapeTask& task) { return task.neighbors * task.points.stride * kWidth; }

  /// Keeps how each neighbour differs from its point, from `i` on, and returns the covariance of their positions.
  HWY_INLINE Sym3 gather(RowsOf<const std::int32_t> neighbors, std::size_t i) const {
    const Packet points(task_.points[i], task_.points.stride * sizeof(float));
    const Rows own = differences(0);
    for (std::size_t field = 0; field < width(); field += 4) keep(points.quad(field), own.fromRow(field));
    Vec3 sum = zero3();
    Sym3 products = scaledIdentity(zero());
    for (int j = 1; j < task_.neighbors; ++j) {
      const Packet others({task_.points.data, width()}, neighbors[j]);
      const Quad first = others.quad(0);
      const Vec3 offset = first.vector - load3(own, 0);
      const Rows out = differences(j);
      store3(offset, out, 0);
      sum = sum + offset;
      products = products + outer(offset, offset);
      if (channels() > 0) store(first.last, out[3]);
      for (std::size_t field = 4; field < width(); field += 4) keep(others.quad(field), out.fromRow(field));
    }
    const Floats share = all(1.0F / static_cast<float>(task_.neighbors));
    Sym3 covariance = share * (products + outer((zero() - share) * sum, sum));
    if (task_.curves) covariance.zz = hn::MulAdd(all(2), covariance.xx + covariance.yy, all(1e-20F));
    return covariance;
  }

  HWY_INLINE void describe(Axes& axes, Rows shapes) const {
    if (task_.curves) {  // z came first; it is a direction with no neighbours in it.
      const Vec3 upright = axes.axis[0];
      axes.axis[0] = axes.axis[1];
      axes.axis[1] = upright;
      axes.variance[0] = axes.variance[1];
      axes.variance[1] = zero();
    }
    const Sym2 omega = channels() > 0 ? weighChannels(axes, shapes) : identity();
    const Vec3 &u = axes.axis[0], &v = axes.axis[1], &n = axes.axis[2], p = load3(differences(0), 0);
    const Sym3 c =
        outer(u, omega.uu * u + omega.uv * v) + outer(v, omega.uv * u + omega.vv * v) + outer(n, thickness(axes) * n);
    const Floats breadth = task_.curves ? all(1) : axes.variance[1] / (axes.variance[0] + all(1e-30F));
    storeQuad(p.x, p.y, p.z, c.xx, shapes[0], shapes.stride);
    storeQuad(c.xy, c.xz, c.yy, c.yz, shapes[0] + 4, shapes.stride);
    storeQuad(c.zz, n.x, n.y, n.z, shapes[0] + 8, shapes.stride);
    storeQuad(axes.variance[2], breadth, axes.variance[0], zero(), shapes[0] + kRoughnessField, shapes.stride);
  }

 private:
  HWY_INLINE std::size_t channels() const { return Channels == kAnyCount ? task_.channel_count : Channels; }
  HWY_INLINE std::size_t width() const { return (channels() + 6) / 4 * 4; }

  /// Neighbour j's offset, then its channels. For j = 0, the point itself.
  HWY_INLINE Rows differences(int j) const { return scratch_.fromRow(j * width()); }

  static HWY_INLINE void keep(const Quad& quad, Rows out) {
    store3(quad.vector, out, 0);
    store(quad.last, out[3]);
  }
  static HWY_INLINE Sym2 identity() { return {all(1), zero(), all(1)}; }

  /// Zero where either value is missing.
  HWY_INLINE Floats channelDifference(int j, std::size_t c) const {
    const Floats difference = load(differences(j)[3 + c]) - load(differences(0)[3 + c]);
    return where(isNumber(difference), difference);
  }

  /// ε. The plane through one ring of a LiDAR is set by the noise along its rays; believing it pins ring to ring.
  HWY_INLINE Floats thickness(const Axes& axes) const {
    if (task_.least_width == 0) return all(task_.epsilon);
    const Floats lack = hn::Max(zero(), all(1) - axes.variance[1] / all(task_.least_width));
    return hn::MulAdd(lack * lack, all(1 - task_.epsilon), all(task_.epsilon));
  }

  /// Returns Ω, and stores each channel's least-squares gradient.
  HWY_INLINE Sym2 weighChannels(const Axes& axes, Rows shapes) const {
    const bool kernel = task_.model == CovarianceModel::MultiChannel;
    PlaneMoments weighted = noMoments(), near = noMoments();
    weighted.weight = near.weight = all(1);  // The point itself.
    for (int j = 1; j < (kernel ? task_.neighbors : task_.gradient_neighbors); ++j) {
      const Vec3 offset = load3(differences(j), 0);
      const Floats u = dot(offset, axes.axis[0]), v = dot(offset, axes.axis[1]);  // (5.1)
      if (kernel) weighted.add(similarity(j), u, v);                              // (5.3), (5.4)
      store(u, differences(j)[0]);
      store(v, differences(j)[1]);
    }
    for (int j = 1; j < task_.gradient_neighbors; ++j)
      near.add(all(1), load(differences(j)[0]), load(differences(j)[1]));
    storeGradients(near, axes, shapes);
    return kernel ? normalize(weighted.covariance(), axes, task_.omega_floor) : identity();
  }

  /// λ = exp(-½ dᵀ Λ⁻¹ d), (5.2).
  HWY_INLINE Floats similarity(int j) const {
    const std::size_t n = channels();
    Floats squared = zero();
    for (std::size_t row = 0; row < n; ++row) {
      Floats white = zero();
      for (std::size_t c = 0; c <= row; ++c)
        white = hn::MulAdd(all(task_.whitener[c * n + row]), channelDifference(j, c), white);
      squared = hn::MulAdd(white, white, squared);
    }
    return exponential(all(-0.5F) * hn::Min(squared, all(40)));
  }

  HWY_INLINE void storeGradients(const PlaneMoments& near, const Axes& axes, Rows shapes) const {
    Sym2 m = near.covariance();
    const Floats ridge = hn::MulAdd(all(0.01F), m.uu + m.vv, all(1e-18F));  // No slope across a line of neighbours.
    m.uu = m.uu + ridge;
    m.vv = m.vv + ridge;
    const Floats share = all(1) / near.weight, scale = share / (m.uu * m.vv - m.uv * m.uv);
    for (std::size_t c = 0; c < channels(); ++c) {
      Vec3 sums = zero3();  // Σ difference · (1, u, v)
      for (int j = 1; j < task_.gradient_neighbors; ++j)
        sums = sums + channelDifference(j, c) * Vec3{all(1), load(differences(j)[0]), load(differences(j)[1])};
      const Floats su = sums.y - sums.x * near.u * share, sv = sums.z - sums.x * near.v * share;
      const Floats gu = scale * (m.vv * su - m.uv * sv), gv = scale * (m.uu * sv - m.uv * su);
      const Vec3 g = gu * axes.axis[0] + gv * axes.axis[1];
      storeQuad(g.x, g.y, g.z, load(differences(0)[3 + c]), shapes[0] + gradientField(c), shapes.stride);
    }
  }

  const ShapeTask task_;
  const Rows scratch_;
};

template <std::size_t Channels>
void describePackets(const ShapeTask& task, RowsOf<const std::int32_t> neighbors, std::size_t first, std::size_t count,
                     Rows shapes) {
  constexpr std::size_t kPackets = 4;
  const std::size_t each = Neighborhood<Channels>::scratchSize(task);
  std::vector<float> memory(kPackets * each + kLanes);
  float* scratch = memory.data() + (kLanes - reinterpret_cast<std::uintptr_t>(memory.data()) / sizeof(float) % kLanes);
  for (std::size_t done = 0; done < count; done += kPackets * kWidth) {
    const std::size_t packets = std::min(kPackets, divideRoundingUp(count - done, kWidth));
    Sym3 covariances[kPackets];
    Axes axes[kPackets];
    for (std::size_t p = 0, i = done; p < packets; ++p, i += kWidth)
      covariances[p] = Neighborhood<Channels>(task, scratch + p * each).gather(neighbors.fromColumn(i), first + i);
    findPrincipalAxes(covariances, packets, axes);
    for (std::size_t p = 0, i = done; p < packets; ++p, i += kWidth)
      Neighborhood<Channels>(task, scratch + p * each).describe(axes[p], shapes.fromRow(first + i));
  }
}

void describeShapes(const ShapeTask& task, RowsOf<const std::int32_t> neighbors, std::size_t first, std::size_t count,
                    Rows shapes) {
  const std::size_t n = task.channel_count;
  (n == 0   ? describePackets<0>
   : n == 1 ? describePackets<1>
   : n == 3 ? describePackets<3>
            : describePackets<kAnyCount>)(task, neighbors, first, count, shapes);
}

void makeRecords(const float* const* rows, std::size_t height, std::size_t count, Rows records) {
  for (std::size_t field = 0; field < height; field += 4) {
    for (std::size_t i = 0; i < count; i += kWidth) {
      Floats v[4];
      for (std::size_t k = 0; k < 4; ++k) v[k] = field + k < height ? load(rows[field + k] + i) : zero();
      storeQuad(v[0], v[1], v[2], v[3], records[i] + field, records.stride);
    }
  }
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

HWY_EXPORT(makeRecords);
void makeRecords(const float* const* rows, std::size_t height, std::size_t count, Rows records) {
  HWY_DYNAMIC_DISPATCH(makeRecords)(rows, height, count, records);
}

}  // namespace mcreg::detail::kernels
#endif
