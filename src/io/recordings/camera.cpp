#include <mcreg/channels/color.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/require.h>

#include "io/recordings/parsers.h"

namespace mcreg::io {
namespace {

using mcreg::detail::kColorNames;
using mcreg::detail::require;

void check(const Image& image) {
  const bool shaped = image.width > 0 && image.height > 0 && (image.channels == 1 || image.channels == 3) &&
                      (image.bits == 8 || image.bits == 16);
  require(shaped && image.samples.size() == std::size_t{1} * image.width * image.height * image.channels,
          "a picture needs 1 or 3 channels of 8 or 16 bits, and a sample for each");
}

Eigen::Vector3f colorAt(const Image& image, std::size_t pixel) {
  const std::uint16_t* sample = &image.samples[pixel * image.channels];
  const std::size_t step = image.channels == 3 ? 1 : 0;
  return Eigen::Vector3f(sample[0], sample[step], sample[2 * step]) / (image.bits == 8 ? 255.0F : 65535.0F);
}

bool haveOneShape(const Image& a, const Image& b) {
  return std::abs(1.0 * a.width * b.height / a.height / b.width - 1) < 0.01;
}

/// The pixel of `picture` under the middle of pixel (u, v) of `other`, which shows the same view.
std::size_t pixelIn(const Image& picture, const Image& other, std::size_t u, std::size_t v) {
  return (2 * v + 1) * picture.height / 2 / other.height * picture.width +
         (2 * u + 1) * picture.width / 2 / other.width;
}

}  // namespace

ChannelCloud depthToCloud(const Image& depth, const Image* color, const Camera& camera, double max_depth) {
  check(depth);
  require(depth.channels == 1 && depth.bits == 16, "a depth picture must have one channel of 16 bits");
  require(detail::isUsable(camera), "the camera needs focal lengths and depth units above 0");
  if (color != nullptr) {
    check(*color);
    require(haveOneShape(*color, depth),
            "the colour and depth pictures differ in size and in shape, so they need intrinsics of their own");
  }
  const auto measured = [&](std::uint16_t sample) {
    return sample > 0 && sample < 65535 && (max_depth <= 0 || sample <= max_depth * camera.depth_units);
  };
  ChannelCloud cloud(std::count_if(depth.samples.begin(), depth.samples.end(), measured),
                     color != nullptr ? kColorNames : std::vector<std::string>{});
  std::size_t next = 0, pixel = 0;
  for (int v = 0; v < depth.height; ++v) {
    for (int u = 0; u < depth.width; ++u, ++pixel) {
      if (!measured(depth.samples[pixel])) continue;
      const double z = depth.samples[pixel] / camera.depth_units;
      cloud.setPosition(next, {(u - camera.cx) / camera.fx * z, (v - camera.cy) / camera.fy * z, z});
      if (color != nullptr) cloud.table().setVector(3, next, colorAt(*color, pixelIn(*color, depth, u, v)));
      ++next;
    }
  }
  return cloud;
}

ChannelCloud colorScan(const CloudView& scan, const Image& picture, const Eigen::Matrix<double, 3, 4>& projection) {
  check(picture);
  std::vector<std::string> names = kColorNames;
  for (const Channel& channel : scan.channels) {
    if (std::count(names.begin(), names.end(), channel.name) == 0) names.push_back(channel.name);
  }
  ChannelCloud cloud(scan.size, names);
  for (std::size_t c = 3; c < names.size(); ++c) {
    mcreg::detail::copyColumn(mcreg::detail::findChannel(scan, names[c])->column, Column::of(cloud.channel(c)),
                              scan.size);
  }
  for (std::size_t i = 0; i < scan.size; ++i) {
    const Eigen::Vector3d p = mcreg::detail::positionAt(scan, i);
    const Eigen::Vector3d ray = projection * p.homogeneous();
    const double u = std::floor(ray.x() / ray.z() + 0.5), v = std::floor(ray.y() / ray.z() + 0.5);
    const bool seen =
        mcreg::detail::isValid(p) && ray.z() > 0 && u >= 0 && v >= 0 && u < picture.width && v < picture.height;
    cloud.setPosition(i, p);
    cloud.table().setVector(3, i,
                            seen ? colorAt(picture, static_cast<std::size_t>(v * picture.width + u))
                                 : Eigen::Vector3f::Constant(mcreg::detail::kNaN));
  }
  return cloud;
}

namespace detail {

std::optional<Eigen::Matrix<double, 3, 4>> parseProjection(std::string_view bytes) {
  const std::string text = decodeText(bytes);
  RowReader row(text);
  std::optional<Eigen::Matrix4d> to_pixels, to_camera;
  Eigen::Matrix4d rectify = Eigen::Matrix4d::Identity();
  while (row.nextUncommented()) {
    std::string key = lowerCase(row.cells()[0]);
    key.erase(std::min(key.size(), key.find(':')));
    const bool is_transform = key == "tr" || key == "tr_velo_cam" || key == "tr_velo_to_cam";
    if (key != "p2" && key != "r0_rect" && !is_transform) continue;
    const std::vector<double> v = row.numbers(row.size() > 1 && row.cells()[1] == ":" ? 2 : 1);
    const int columns = key == "r0_rect" ? 3 : 4;
    if (static_cast<int>(v.size()) != 3 * columns) row.fail("it needs " + std::to_string(3 * columns) + " numbers");
    Eigen::Matrix4d m = Eigen::Matrix4d::Identity();
    for (int i = 0; i < 3 * columns; ++i) m(i / columns, i % columns) = v[i];
    (key == "p2" ? to_pixels.emplace() : is_transform ? to_camera.emplace() : rectify) = m;
  }
  if (!to_pixels || !to_camera) return std::nullopt;
  return (*to_pixels * rectify * *to_camera).topRows<3>();
}

}  // namespace detail
}  // namespace mcreg::io
