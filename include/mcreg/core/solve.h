#pragma once

#include <mcreg/core/pose.h>

// Each size of matrix that Eigen's solvers are used with costs seconds of compile time. So smaller systems are padded
// with zeros to six rows, and the solver is compiled once.
namespace mcreg::detail {

/// a⁻¹ b for a symmetric a. An unknown whose row is all zeros is 0.
Vector6d solveSymmetric(const Matrix6d& a, const Vector6d& b);
Matrix6d solveSymmetric(const Matrix6d& a, const Matrix6d& b);

/// Replaces the lower triangle of a symmetric matrix of any size by L, with L Lᵀ = the matrix. False if it is not
/// positive definite. `values` holds it column by column.
bool factorInPlace(double* values, int size);

}  // namespace mcreg::detail
