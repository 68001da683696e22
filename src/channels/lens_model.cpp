#include "channels/lens_model.h"

#include <mcreg/core/columns.h>
#include <mcreg/core/pose.h>
#include <mcreg/core/require.h>

#include <numeric>

namespace mcreg::detail {

void validate(const io::Image& image) {
  const bool shaped = image.width > 0 && image.height > 0 && (image.channels == 1 || image.channels == 3) &&
                      (image.bits == 8 || image.bits == 16);
  require(shaped && image.samples.size() == std::size_t{1} * image.width * image.height * image.channels,
          "a picture needs 1 or 3 channels of 8 or 16 bits, and a sample for each");
}

void validate(const io::Lens& lens) {
  const double sum = std::accumulate(lens.distortion.begin(), lens.distortion.end(), lens.cx + lens.cy);
  require(lens.fx > 0 && lens.fy > 0 && std::abs(sum) + lens.fx + lens.fy < kLargestValue,
          "a lens needs focal lengths above 0, and finite numbers");
}

void validate(const io::Picture& picture) {
  require(picture.image != nullptr, "a picture has no image");
  validate(*picture.image);
  validate(picture.lens);
  require(isRigid(picture.pose), "a camera's pose must be a rigid motion");
  require(std::abs(picture.time) <= 1, "a picture's time counts from its scan's stamp, and must be within a second");
}

LensModel::LensModel(const io::Lens& lens, int width, int height)
    : focal_(Eigen::Array2d(lens.fx, lens.fy).cast<float>()),
      center_(Eigen::Array2d(lens.cx, lens.cy).cast<float>()),
      size_(Eigen::Array2i(width, height).cast<float>()),
      fisheye_(lens.fisheye) {
  for (std::size_t i = 0; i < k_.size(); ++i) k_[i] = static_cast<float>(lens.distortion[i]);

  // Beyond the angles that it was fitted to, a polynomial turns back, and would bring far directions into the picture.
  constexpr int kStepsInADegree = 4;
  const float corner = ((center_.abs().max((size_ - center_).abs()) + 1) / focal_).matrix().norm();
  float radius = 0;
  for (int step = 1; step < (fisheye_ ? 180 : 90) * kStepsInADegree && radius < 1.05F * corner; ++step) {
    const auto angle = static_cast<float>(step * kDegree / kStepsInADegree);
    const float ideal = fisheye_ ? angle : std::tan(angle);
    const float next = (distorted({ideal, 0}).x() - distorted({-ideal, 0}).x()) / 2;  // Without the tangential part.
    if (!(next > radius)) break;
    radius = next;
    least_cosine_ = std::cos(angle);
  }
}

Eigen::Vector2f LensModel::distorted(const Eigen::Vector2f& ideal) const {
  const float r2 = ideal.squaredNorm();
  if (fisheye_) return ideal * (1 + r2 * (k_[0] + r2 * (k_[1] + r2 * (k_[2] + r2 * k_[3]))));
  const float radial = (1 + r2 * (k_[0] + r2 * (k_[1] + r2 * k_[4]))) / (1 + r2 * (k_[5] + r2 * (k_[6] + r2 * k_[7])));
  const float x = ideal.x();
  const float y = ideal.y();
  return {x * radial + 2 * k_[2] * x * y + k_[3] * (r2 + 2 * x * x),
          y * radial + k_[2] * (r2 + 2 * y * y) + 2 * k_[3] * x * y};
}

std::optional<Eigen::Vector2f> LensModel::project(const Eigen::Vector3f& point) const {
  if (!(point.z() > least_cosine_ * point.norm())) return std::nullopt;
  const float off_axis = point.head<2>().norm();
  const float scale = fisheye_ && off_axis > 0 ? std::atan2(off_axis, point.z()) / off_axis : 1 / point.z();
  const Eigen::Array2f pixel = focal_ * distorted(scale * point.head<2>()).array() + center_;
  if (!((pixel >= -0.5F).all() && (pixel < size_ - 0.5F).all())) return std::nullopt;
  return pixel.matrix();
}

/// By Newton's method.
Eigen::Vector3f LensModel::rayThrough(const Eigen::Vector2f& pixel) const {
  constexpr float kStep = 1e-3F;
  constexpr float kTolerance = 0.01F;  // Pixels.
  const Eigen::Vector2f wanted = (pixel.array() - center_) / focal_;
  Eigen::Vector2f ideal = wanted;
  for (int iteration = 0; iteration < 20; ++iteration) {
    const Eigen::Vector2f found = distorted(ideal);
    if (((wanted - found).array() * focal_).abs().maxCoeff() < kTolerance) {
      const float angle = fisheye_ ? ideal.norm() : std::atan(ideal.norm());
      if (std::cos(angle) < least_cosine_) break;
      const Eigen::Vector2f outward = std::sin(angle) * ideal.normalized();
      return {outward.x(), outward.y(), std::cos(angle)};
    }
    Eigen::Matrix2f jacobian;
    for (int k = 0; k < 2; ++k) jacobian.col(k) = (distorted(ideal + kStep * Eigen::Vector2f::Unit(k)) - found) / kStep;
    ideal += jacobian.inverse() * (wanted - found);
  }
  return Eigen::Vector3f::Constant(kNaN);
}

}  // namespace mcreg::detail
