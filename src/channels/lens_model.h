#pragma once

#include <mcreg/channels/picture.h>

#include <optional>

namespace mcreg::detail {

/// Each throws std::invalid_argument, which names what is wrong.
void validate(const io::Image& image);
void validate(const io::Lens& lens);
void validate(const io::Picture& picture);

/// From directions in a camera's frame to the pixels of its pictures, and back.
class LensModel {
 public:
  LensModel(const io::Lens& lens, int width, int height);

  /// None if the point is outside the picture.
  std::optional<Eigen::Vector2f> project(const Eigen::Vector3f& point) const;

  /// A unit vector; NaN if no direction leads to that pixel.
  Eigen::Vector3f rayThrough(const Eigen::Vector2f& pixel) const;

 private:
  /// `ideal` points away from the axis. Its length is the tangent of the angle to the axis, or for a fisheye that
  /// angle.
  Eigen::Vector2f distorted(const Eigen::Vector2f& ideal) const;

  Eigen::Array2f focal_;
  Eigen::Array2f center_;
  Eigen::Array2f size_;
  std::array<float, 8> k_{};
  bool fisheye_;
  float least_cosine_ = 1;  ///< Of the angle to the axis, for anything in the picture.
};

}  // namespace mcreg::detail
