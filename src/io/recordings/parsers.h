#pragma once

#include <mcreg/io/camera.h>
#include <mcreg/io/imu.h>

#include "io/poses/parsers.h"

// The parsers of what a recording holds besides clouds. Each takes a file's bytes, and throws FormatError.
namespace mcreg::io::detail {

Image parseImage(std::string_view bytes);

inline bool isUsable(const Camera& c) {
  return c.fx > 0 && c.fy != 0 && c.depth_units > 0 && std::isfinite(c.fx + c.fy + c.cx + c.cy + c.depth_units);
}

/// What a file says of a camera.
struct Intrinsics {
  Camera camera;
  bool states_units = false;
  double width = 0;  ///< Of the pictures that it is for; 0 if it does not say.
};
/// fx fy cx cy and perhaps the depth units; a camera matrix of 3x3 or 4x4; or Open3D's JSON.
Intrinsics parseIntrinsics(std::string_view bytes);

/// A warning, if depth pictures look implausible at `depth_units` for each metre.
std::optional<std::string> doubtDepthScale(const std::vector<Image>& pictures, double depth_units);

using Projection = Eigen::Matrix<double, 3, 4>;

/// What KITTI's calibration files say of the left colour camera. The raw drives spread it over two files.
class KittiCalibration {
 public:
  void parse(std::string_view bytes);
  /// P2 R Tr, which takes LiDAR points to pixels. Nothing while P2 or Tr is missing.
  std::optional<Projection> projection() const;

 private:
  std::optional<Projection> to_pixels_;
  Eigen::Matrix3d rectification_ = Eigen::Matrix3d::Identity();
  std::optional<Eigen::Matrix3d> rotation_;
  std::optional<Eigen::Vector3d> translation_;
};

/// The lens and the pose of a projection, without an image. Nothing if it is no pinhole camera's.
std::optional<Picture> cameraOf(const Projection& projection);

struct Stamped {
  double time;
  std::string name;
};
/// A time on each row, as a number or a date in UTC, with a file's name after it if `named`.
std::vector<Stamped> parseStamps(std::string_view bytes, bool named);

/// The text has no columns of an IMU at all.
class NotAnImuTable : public FormatError {
 public:
  using FormatError::FormatError;
};
/// As readImu() describes it.
std::vector<slam::ImuSample> parseImu(std::string_view bytes);
/// Sorts the samples, and converts times in milli-, micro- or nanoseconds.
void orderInSeconds(std::vector<slam::ImuSample>& samples);

}  // namespace mcreg::io::detail
