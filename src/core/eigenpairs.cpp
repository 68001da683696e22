#include <mcreg/core/eigenpairs.h>

#include <algorithm>

namespace mcreg::detail {
namespace {

/// Jacobi's rotation in the plane (p, q) that zeroes a(p, q). Returns whether there was anything to zero.
bool rotate(Matrix6d& a, Matrix6d& vectors, int size, int p, int q) {
  if (!(std::abs(a(p, q)) > 1e-16 * std::sqrt(std::abs(a(p, p) * a(q, q))))) return false;
  const double half_gap = (a(q, q) - a(p, p)) / 2;
  const double t = a(p, q) / (half_gap + std::copysign(std::hypot(half_gap, a(p, q)), half_gap));
  const double c = 1 / std::sqrt(1 + t * t), s = t * c;
  const auto turn = [&](double& x, double& y) {
    const double old_x = x;
    x = c * x - s * y;
    y = s * old_x + c * y;
  };
  for (int k = 0; k < size; ++k) {
    turn(a(k, p), a(k, q));
    turn(vectors(k, p), vectors(k, q));
  }
  for (int k = 0; k < size; ++k) turn(a(p, k), a(q, k));
  a(p, q) = a(q, p) = 0;
  return true;
}

/// U = L⁻ᵀ for the Cholesky factor L of b, so that Uᵀ b U = I: Gram-Schmidt on the axes, in the metric b.
Matrix6d whitening(const Matrix6d& b, int size) {
  Matrix6d u = Matrix6d::Zero();
  for (int j = 0; j < size; ++j) {
    Vector6d axis = Vector6d::Unit(j);
    for (int k = 0; k < j; ++k) axis -= u.col(k) * u.col(k).dot(b * axis);
    u.col(j) = axis / std::sqrt(std::max(axis.dot(b * axis), 1e-14 * b(j, j) + 1e-300));
  }
  return u;
}

}  // namespace

Matrix6d congruent(const Matrix6d& a, const Matrix6d& change) { return change.transpose() * a * change; }

Eigenpairs eigenpairs(Matrix6d a, int size) {
  constexpr int kMostSweeps = 30;
  Matrix6d vectors = Matrix6d::Identity();
  bool changed = true;
  for (int sweep = 0; sweep < kMostSweeps && changed; ++sweep) {
    changed = false;
    for (int p = 0; p < size; ++p) {
      for (int q = p + 1; q < size; ++q) changed = rotate(a, vectors, size, p, q) || changed;
    }
  }
  Eigenpairs pairs;
  int order[6] = {0, 1, 2, 3, 4, 5};
  for (int k = 0; k < size; ++k) {
    std::swap(order[k], *std::min_element(order + k, order + size, [&](int i, int j) { return a(i, i) < a(j, j); }));
    pairs.values[k] = a(order[k], order[k]);
    pairs.vectors.col(k) = vectors.col(order[k]);
  }
  return pairs;
}

Eigenpairs eigenpairs(const Matrix6d& a, const Matrix6d& b, int size) {
  const Matrix6d u = whitening(b, size);
  Eigenpairs pairs = eigenpairs(congruent(a, u), size);
  pairs.vectors = u * pairs.vectors;
  return pairs;
}

}  // namespace mcreg::detail
