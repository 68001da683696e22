#include "io/recordings/depth_camera.h"

#include <mcreg/channels/color.h>
#include <mcreg/core/require.h>

#include "channels/lens_model.h"
#include "io/clouds/formats.h"
#include "io/recordings/pixels.h"

namespace mcreg::io::detail {

DepthCamera::DepthCamera(const Lens& lens, int width, int height) : width_(width), height_(height) {
  mcreg::detail::validate(lens);
  const mcreg::detail::LensModel model(lens, width, height);
  const bool is_straight = !lens.fisheye && lens.distortion == Lens().distortion;
  for (int v = 0; v < height; ++v) {
    for (int u = 0; u < width; ++u) {
      const Eigen::Vector3f ray =
          is_straight ? Eigen::Vector3d((u - lens.cx) / lens.fx, (v - lens.cy) / lens.fy, 1).cast<float>().eval()
                      : model.rayThrough(Eigen::Vector2i(u, v).cast<float>());
      slopes_.emplace_back(ray.head<2>() / (ray.z() > 0 ? ray.z() : mcreg::detail::kNaN));
    }
  }
}

CloudFile DepthCamera::cloudOf(const Depths& depths, const Image* color) const {
  mcreg::detail::require(depths.width == width_ && depths.height == height_, "the depth picture has changed its size");
  mcreg::detail::require(color == nullptr || haveOneShape(*color, width_, height_),
                         "the colour and depth pictures differ in shape");
  CloudFile cloud;
  cloud.format = "depth picture";
  for (const char* axis : {"x", "y", "z"}) addField(cloud, axis, ScalarType::Float32);
  if (color != nullptr) {
    for (const std::string& name : mcreg::detail::kColorNames) addField(cloud, name, ScalarType::UInt8);
  }
  cloud.data.resize(slopes_.size() * cloud.record_size);
  std::vector<std::size_t> columns(color != nullptr ? width_ : 0);
  for (std::size_t u = 0; u < columns.size(); ++u) columns[u] = pixelIn(*color, width_, color->height, u, 0);

  std::uint8_t* record = cloud.data.data();
  for (std::size_t v = 0, pixel = 0; pixel < slopes_.size(); ++v) {
    const std::size_t row = color != nullptr ? pixelIn(*color, color->width, height_, 0, v) : 0;
    for (int u = 0; u < width_; ++u, ++pixel) {
      const float z = depths.metres[pixel];
      if (z == 0 || std::isnan(slopes_[pixel].x())) continue;
      const float position[] = {slopes_[pixel].x() * z, slopes_[pixel].y() * z, z};
      std::memcpy(record, position, sizeof position);
      for (int c = 0; color != nullptr && c < 3; ++c) {
        const unsigned sample = color->samples[(row + columns[u]) * color->channels + (color->channels == 3 ? c : 0)];
        record[sizeof position + c] = static_cast<std::uint8_t>(color->bits == 8 ? sample : sample / 256);
      }
      record += cloud.record_size;
    }
  }
  cloud.data.resize(record - cloud.data.data());
  return cloud;
}

}  // namespace mcreg::io::detail
