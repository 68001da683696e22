#include <mcreg/core/solve.h>

#include <Eigen/Cholesky>

namespace mcreg::detail {

Vector6d solveSymmetric(const Matrix6d& a, const Vector6d& b) { return Eigen::LDLT<Matrix6d>(a).solve(b); }

Matrix6d solveSymmetric(const Matrix6d& a, const Matrix6d& b) {
  Matrix6d x;
  for (int k = 0; k < 6; ++k) x.col(k) = solveSymmetric(a, Vector6d(b.col(k)));
  return x;
}

bool factorInPlace(double* values, int size) {
  const auto at = [&](int row, int column) -> double& {
    return values[static_cast<std::ptrdiff_t>(column) * size + row];
  };
  for (int column = 0; column < size; ++column) {
    for (int row = column; row < size; ++row) {
      double rest = at(row, column);
      for (int k = 0; k < column; ++k) rest -= at(row, k) * at(column, k);
      if (row == column && !(rest > 0)) return false;
      at(row, column) = row == column ? std::sqrt(rest) : rest / at(column, column);
    }
  }
  return true;
}

}  // namespace mcreg::detail
