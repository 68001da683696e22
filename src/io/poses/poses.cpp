#include <iomanip>

#include "io/poses/parsers.h"

namespace mcreg::io {
namespace detail {
namespace {

/// From 12 or 16 numbers row by row, or from a position and a quaternion.
std::optional<Eigen::Matrix4d> rigidFrom(const double* values, std::size_t count) {
  if (count == 7) return fromPositionAndQuaternion(values);
  Eigen::Matrix4d m = Eigen::Matrix4d::Identity();
  for (std::size_t i = 0; i < count; ++i) m(static_cast<int>(i / 4), static_cast<int>(i % 4)) = values[i];
  if (!mcreg::detail::isRigid(m)) return std::nullopt;
  return mcreg::detail::rigidPose(m).matrix();
}

}  // namespace

bool nextNumberRow(RowReader& row, bool first) {
  while (row.nextUncommented()) {
    if (row.isNumber(0)) return true;
    if (!first) row.fail(quote(row.cells()[0]) + " is not a number");
  }
  return false;
}

std::vector<double> allNumbers(std::string_view bytes) {
  std::string text = decodeText(bytes);
  for (char& c : text) c = c == '[' || c == ']' ? ' ' : c;  // As NumPy prints a matrix.
  RowReader row(text);
  std::vector<double> values;
  while (nextNumberRow(row, values.empty())) {
    for (const double value : row.numbers()) values.push_back(value);
  }
  return values;
}

std::optional<Eigen::Matrix4d> fromPositionAndQuaternion(const double* values) {
  const Eigen::Quaterniond turn(values + 3);
  if (std::abs(turn.norm() - 1) > 0.01) return std::nullopt;
  return Eigen::Isometry3d(Eigen::Translation3d(Eigen::Vector3d(values)) * turn.normalized()).matrix();
}

void writePositionAndQuaternion(const Eigen::Matrix4d& pose, std::ostream& text) {
  Eigen::Quaterniond turn(Eigen::Matrix3d(pose.topLeftCorner<3, 3>()));
  if (turn.w() < 0) turn.coeffs() *= -1;
  for (int k = 0; k < 3; ++k) text << ' ' << pose(k, 3);
  for (int k = 0; k < 4; ++k) text << ' ' << turn.coeffs()[k];
}

Eigen::Matrix4d parsePose(std::string_view bytes) {
  const std::vector<double> values = allNumbers(bytes);
  if (values.size() != 16 && values.size() != 12 && values.size() != 7) {
    throw FormatError("a pose is 16 or 12 numbers row by row, or x y z qx qy qz qw, but this has " +
                      std::to_string(values.size()));
  }
  const auto pose = rigidFrom(values.data(), values.size());
  if (!pose)
    throw FormatError("it is not a rigid motion: it scales, shears or mirrors, or is written column by column");
  return *pose;
}

Matrix6d parseCovariance(std::string_view bytes) {
  const std::vector<double> values = allNumbers(bytes);
  if (values.size() == 6) return Vector6d(values.data()).asDiagonal();
  if (values.size() == 36) return Matrix6d(values.data()).transpose();
  throw FormatError("a covariance is 36 numbers, or the 6 of its diagonal, but this has " +
                    std::to_string(values.size()));
}

Trajectory parseTrajectory(std::string_view bytes) {
  const std::string text = decodeText(bytes);
  RowReader row(text);
  Trajectory trajectory;
  std::size_t width = 0;
  while (nextNumberRow(row, width == 0)) {
    const std::vector<double> values = row.numbers();
    if (width == 0) width = values.size();
    if (values.size() != width || (width != 8 && width != 12 && width != 16)) {
      row.fail("it has " + std::to_string(values.size()) + " numbers, but every pose needs 12 (KITTI) or 8 (TUM)");
    }
    const auto pose = width == 8 ? rigidFrom(&values[1], 7) : rigidFrom(values.data(), width);
    if (!pose) row.fail("it is not a rigid motion");
    trajectory.poses.push_back(*pose);
    if (width == 8) trajectory.times.push_back(values[0]);
  }
  if (width == 0) throw FormatError("it holds no poses");
  return trajectory;
}

Trajectory loadTrajectory(const std::filesystem::path& path) { return parseFile(path, parseTrajectory); }

}  // namespace detail

Eigen::Matrix4d readPose(const std::filesystem::path& path) { return detail::parseFile(path, detail::parsePose); }
Matrix6d readCovariance(const std::filesystem::path& path) { return detail::parseFile(path, detail::parseCovariance); }

std::string formatKitti(const Trajectory& trajectory) {
  std::ostringstream text = detail::plainStream(12);
  for (const Eigen::Matrix4d& pose : trajectory.poses) {
    for (int i = 0; i < 12; ++i) text << pose(i / 4, i % 4) << (i < 11 ? ' ' : '\n');
  }
  return text.str();
}

std::string formatTum(const Trajectory& trajectory) {
  std::ostringstream text = detail::plainStream(12);
  for (std::size_t i = 0; i < trajectory.poses.size(); ++i) {
    text << std::fixed << std::setprecision(6)
         << (i < trajectory.times.size() ? trajectory.times[i] : static_cast<double>(i)) << std::defaultfloat
         << std::setprecision(12);
    detail::writePositionAndQuaternion(trajectory.poses[i], text);
    text << '\n';
  }
  return text.str();
}

}  // namespace mcreg::io
