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

bool isUsable(const Camera& c) {
  return c.fx > 0 && c.fy != 0 && c.depth_units > 0 && std::isfinite(c.fx + c.fy + c.cx + c.cy + c.depth_units);
}

Eigen::Vector3f colorAt(const Image& image, std::size_t pixel) {
  const std::uint16_t* sample = &image.samples[pixel * image.channels];
  const std::size_t step = image.channels == 3 ? 1 : 0;
  return Eigen::Vector3f(sample[0], sample[step], sample[2 * step]) / (image.bits == 8 ? 255.0F : 65535.0F);
}

}  // namespace

ChannelCloud depthToCloud(const Image& depth, const Image* color, const Camera& camera, double max_depth) {
  check(depth);
  require(depth.channels == 1 && depth.bits == 16, "a depth picture must have one channel of 16 bits");
  require(isUsable(camera), "the camera needs focal lengths and depth units above 0");
  if (color != nullptr) {
    check(*color);
    require(color->width == depth.width && color->height == depth.height,
            "the colour and depth pictures differ in size");
  }
  const auto measured = [&](std::uint16_t sample) {
    return sample > 0 && (max_depth <= 0 || sample <= max_depth * camera.depth_units);
  };
  ChannelCloud cloud(std::count_if(depth.samples.begin(), depth.samples.end(), measured),
                     color != nullptr ? kColorNames : std::vector<std::string>{});
  std::size_t next = 0, pixel = 0;
  for (int v = 0; v < depth.height; ++v) {
    for (int u = 0; u < depth.width; ++u, ++pixel) {
      if (!measured(depth.samples[pixel])) continue;
      const double z = depth.samples[pixel] / camera.depth_units;
      cloud.setPosition(next, {(u - camera.cx) / camera.fx * z, (v - camera.cy) / camera.fy * z, z});
      if (color != nullptr) cloud.table().setVector(3, next, colorAt(*color, pixel));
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

Camera parseCamera(std::string_view bytes) {
  const std::vector<double> v = allNumbers(bytes);
  if (v.size() != 4 && v.size() != 5) {
    throw FormatError("a camera is fx fy cx cy and, if not 5000, the depth units for each metre, but this has " +
                      std::to_string(v.size()) + " numbers");
  }
  const Camera camera{v[0], v[1], v[2], v[3], v.size() == 5 ? v[4] : Camera().depth_units};
  if (!isUsable(camera)) throw FormatError("the focal lengths and depth units must be above 0");
  return camera;
}

Eigen::Matrix<double, 3, 4> parseProjection(std::string_view bytes) {
  const std::string text = decodeText(bytes);
  RowReader row(text);
  std::optional<Eigen::Matrix4d> to_pixels, to_camera;
  Eigen::Matrix4d rectify = Eigen::Matrix4d::Identity();
  while (row.nextUncommented()) {
    std::string key = lowerCase(row.cells()[0]);
    key.erase(std::min(key.size(), key.find(':')));
    const bool is_transform = key == "tr" || key == "tr_velo_to_cam";
    if (key != "p2" && key != "r0_rect" && !is_transform) continue;
    const std::vector<double> v = row.numbers(row.size() > 1 && row.cells()[1] == ":" ? 2 : 1);
    const int columns = key == "r0_rect" ? 3 : 4;
    if (static_cast<int>(v.size()) != 3 * columns) row.fail("it needs " + std::to_string(3 * columns) + " numbers");
    Eigen::Matrix4d m = Eigen::Matrix4d::Identity();
    for (int i = 0; i < 3 * columns; ++i) m(i / columns, i % columns) = v[i];
    (key == "p2" ? to_pixels.emplace() : is_transform ? to_camera.emplace() : rectify) = m;
  }
  if (!to_pixels || !to_camera) throw FormatError("it needs the lines P2 and Tr to colour the scans");
  return (*to_pixels * rectify * *to_camera).topRows<3>();
}

}  // namespace detail
}  // namespace mcreg::io
