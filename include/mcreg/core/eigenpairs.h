#pragma once

#include <mcreg/core/pose.h>

// Eigen's solvers for these take longer to compile than a third of the library, and are no faster at six rows.
namespace mcreg::detail {

/// Eigenvalues, least first, and their vectors as columns. Those beyond the problem's size are zero.
struct Eigenpairs {
  Vector6d values = Vector6d::Zero();
  Matrix6d vectors = Matrix6d::Zero();
};

/// The quadratic form `a` in the coordinates y of x = `change` y.
Matrix6d congruent(const Matrix6d& a, const Matrix6d& change);

/// a x = λ x for the first `size` rows and columns of a symmetric matrix, with xᵀ x = 1.
Eigenpairs eigenpairs(Matrix6d a, int size);

/// a x = λ b x likewise, for a positive definite b, with xᵀ b x = 1.
Eigenpairs eigenpairs(const Matrix6d& a, const Matrix6d& b, int size);

}  // namespace mcreg::detail
