// The keys are those of KITTI's odometry, object, tracking and raw data, which each spell them their own way.
#include "io/recordings/parsers.h"

namespace mcreg::io::detail {
namespace {

template <int Rows, int Columns>
Eigen::Matrix<double, Rows, Columns> matrixAfterKey(RowReader& row) {
  const std::vector<double> v = row.numbers(row.size() > 1 && row.cells()[1] == ":" ? 2 : 1);
  if (static_cast<int>(v.size()) != Rows * Columns) row.fail("it needs " + std::to_string(Rows * Columns) + " numbers");
  return Eigen::Map<const Eigen::Matrix<double, Columns, Rows>>(v.data()).transpose();
}

}  // namespace

void KittiCalibration::parse(std::string_view bytes) {
  const std::string text = decodeText(bytes);
  for (RowReader row(text); row.nextUncommented();) {
    std::string key = lowerCase(row.cells()[0]);
    key.erase(std::min(key.size(), key.find(':')));
    if (key == "p2" || key == "p_rect_02") {
      to_pixels_ = matrixAfterKey<3, 4>(row);
    } else if (key == "r0_rect" || key == "r_rect" || key == "r_rect_00") {
      rectification_ = matrixAfterKey<3, 3>(row);
    } else if (key == "tr" || key == "tr_velo_cam" || key == "tr_velo_to_cam") {
      const Projection transform = matrixAfterKey<3, 4>(row);
      rotation_ = transform.leftCols<3>();
      translation_ = transform.col(3);
    } else if (key == "r") {
      rotation_ = matrixAfterKey<3, 3>(row);
    } else if (key == "t") {
      translation_ = matrixAfterKey<3, 1>(row);
    }
  }
}

std::optional<Projection> KittiCalibration::projection() const {
  if (!to_pixels_ || !rotation_ || !translation_) return std::nullopt;
  Eigen::Matrix4d to_camera = Eigen::Matrix4d::Identity();
  to_camera.topRows<3>() << rectification_ * *rotation_, rectification_ * *translation_;
  return *to_pixels_ * to_camera;
}

/// P = K (R | t). The rows of R follow from P's by Gram and Schmidt, from the last one up.
std::optional<Picture> cameraOf(const Projection& projection) {
  constexpr double kLargestSkew = 1e-4;
  const Eigen::Matrix3d m = projection.leftCols<3>() / projection.row(2).head<3>().norm();
  if (!(m.determinant() > 0) || !(m.norm() < 1e6)) return std::nullopt;
  const Eigen::Vector3d forward = m.row(2);
  const Eigen::Vector3d right = Eigen::Vector3d(m.row(1)).cross(forward).normalized();
  const Eigen::Vector3d down = forward.cross(right);
  Picture camera;
  camera.lens = {m.row(0).dot(right), m.row(1).dot(down), m.row(0).dot(forward), m.row(1).dot(forward)};
  camera.pose.topRows<3>() << right, down, forward, -projection.leftCols<3>().inverse() * projection.col(3);
  const bool is_pinhole = std::abs(m.row(0).dot(down)) < kLargestSkew * camera.lens.fx && camera.lens.fy > 0;
  return is_pinhole && mcreg::detail::isRigid(camera.pose) ? std::optional(camera) : std::nullopt;
}

}  // namespace mcreg::io::detail
