#include "io/clouds/splats.h"

#include <mcreg/channels/color.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>

#include <complex>

namespace mcreg::io::detail {
namespace {

using mcreg::detail::kPi;
constexpr int kHighestDegree = 4;

/// The fields `stem`0, `stem`1 and so on, as far as they go.
std::vector<Column> numbered(const Records& records, const std::string& stem) {
  std::vector<Column> columns;
  for (;;) {
    const std::string name = stem + std::to_string(columns.size());
    const std::vector<Field>& fields = records.layout.fields;
    const auto found = std::find_if(fields.begin(), fields.end(), [&](const Field& f) { return f.name == name; });
    if (found == fields.end() || found->count != 1 || found->type < ScalarType::Float32) return columns;
    columns.push_back(columnOf(records, *found));
  }
}

/// That of `count` coefficients for three colours, without the constant ones; -1 if there is none.
int degreeOf(std::size_t count) {
  for (int degree = 0; degree <= kHighestDegree; ++degree) {
    if (static_cast<int>(count) == 3 * degree * (degree + 2)) return degree;
  }
  return -1;
}

/// The real spherical harmonics of one degree l, for m from -l to l, with Condon and Shortley's sign.
Eigen::VectorXd harmonics(int l, const Eigen::Vector3d& direction) {
  Eigen::VectorXd values(2 * l + 1);
  for (int m = 0; m <= l; ++m) {
    const double polar = std::sph_legendre(l, m, std::acos(std::clamp(direction.z(), -1.0, 1.0)));
    const double azimuth = m * std::atan2(direction.y(), direction.x());
    values[l - m] = std::sqrt(2.0) * polar * std::sin(azimuth);
    values[l + m] = (m == 0 ? 1 : std::sqrt(2.0)) * polar * std::cos(azimuth);
  }
  return values;
}

/// Takes the coefficients of f(d) to those of f(Rᵀ d). The harmonics are orthonormal, so it is ∫ Y(d) Y(Rᵀ d)ᵀ over the
/// sphere. Five Gauss-Legendre heights and nine bearings give that exactly, up to the fourth degree.
Eigen::MatrixXd harmonicsTurn(int l, const Eigen::Matrix3d& rotation) {
  constexpr int kBearings = 9;
  Eigen::MatrixXd turn = Eigen::MatrixXd::Zero(2 * l + 1, 2 * l + 1);
  for (int k = -2; k <= 2; ++k) {
    const double side = std::abs(k) == 1 ? -1 : 1;
    const double z = k == 0 ? 0 : std::copysign(std::sqrt(5 + side * 2 * std::sqrt(10.0 / 7)) / 3, k);
    const double weight = k == 0 ? 128.0 / 225 : (322 - side * 13 * std::sqrt(70.0)) / 900;
    for (int b = 0; b < kBearings; ++b) {
      const std::complex<double> level = std::polar(std::sqrt(1 - z * z), 2 * kPi * b / kBearings);
      const Eigen::Vector3d direction(level.real(), level.imag(), z);
      turn += weight * 2 * kPi / kBearings * harmonics(l, direction) *
              harmonics(l, rotation.transpose() * direction).transpose();
    }
  }
  return turn;
}

/// Multiplies each point's values in some columns by a matrix.
void multiply(const Eigen::MatrixXd& matrix, const Column* columns, std::size_t size) {
  mcreg::detail::forEachIndex(size, 4096, [&](std::size_t i) {
    Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 2 * kHighestDegree + 1> values(matrix.cols());
    for (Eigen::Index k = 0; k < values.size(); ++k) values[k] = valueAt(columns[k], i);
    for (Eigen::Index k = 0; k < values.size(); ++k) mcreg::detail::setValue(columns[k], i, matrix.row(k).dot(values));
  });
}

}  // namespace

std::vector<Channel> splatColor(const Records& records) {
  const std::vector<Column> columns = numbered(records, "f_dc_");
  std::vector<Channel> color;
  for (std::size_t k = 0; k < 3 && columns.size() == 3; ++k) {
    color.push_back({mcreg::detail::kColorNames[k], columns[k]});
    color.back().column.scale = 0.5 / std::sqrt(kPi);  // The constant harmonic.
    color.back().column.offset = 0.5;
  }
  return color;
}

bool hasKnownHarmonics(const CloudFile& cloud) { return degreeOf(numbered(cloud, "f_rest_").size()) >= 0; }

void turnSplats(CloudFile& cloud, const Eigen::Matrix3d& rotation, double scale) {
  const std::vector<Column> quaternion = numbered(cloud, "rot_");  // w, x, y, z.
  const std::vector<Column> sizes = numbered(cloud, "scale_");     // Logarithms.
  if (quaternion.size() != 4 || sizes.size() < 2) return;
  const Eigen::Quaterniond q = Eigen::Quaterniond(rotation).normalized();
  Eigen::MatrixXd product(4, 4);
  product << q.w(), -q.vec().transpose(), q.vec(),
      q.w() * Eigen::Matrix3d::Identity() + mcreg::detail::skew<double>(q.vec());
  multiply(product, quaternion.data(), cloud.size());
  for (const Column& size : sizes) {
    for (std::size_t i = 0; i < cloud.size(); ++i) mcreg::detail::setValue(size, i, valueAt(size, i) + std::log(scale));
  }
  // All of red comes first, degree by degree, and then green and blue.
  const std::vector<Column> rest = numbered(cloud, "f_rest_");
  for (int l = 1; l <= degreeOf(rest.size()); ++l) {
    const Eigen::MatrixXd turn = harmonicsTurn(l, rotation);
    for (std::size_t color = 0; color < 3; ++color)
      multiply(turn, &rest[color * rest.size() / 3 + static_cast<std::size_t>(l * l - 1)], cloud.size());
  }
}

}  // namespace mcreg::io::detail
