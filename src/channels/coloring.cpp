#include "channels/coloring.h"

#include <mcreg/channels/color.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/statistics.h>

#include "channels/lens_model.h"
#include "channels/occlusion.h"

namespace mcreg::detail {
namespace {

/// What one picture shows of one point.
struct SeenColor {
  std::uint32_t point;
  Eigen::Array3f color;
  float weight;
};

std::vector<Sighting> projectInto(const io::Picture& picture, const Pose& camera, const Table& points) {
  const LensModel lens(picture.lens, picture.image->width, picture.image->height);
  const Eigen::Isometry3f to_camera = camera.inverse().cast<float>();
  std::vector<Sighting> sightings;
  for (std::uint32_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f ray = to_camera.linear() * points.vector(0, i) + to_camera.translation();
    if (const std::optional<Eigen::Vector2f> pixel = lens.project(ray)) sightings.push_back({i, *pixel, ray});
  }
  return sightings;
}

/// Catmull and Rom's weights of four pixels in a row, for a place that lies `t` of the way from the second to the
/// third.
Eigen::Array4f cubicWeights(float t) {
  return 0.5F * Eigen::Array4f(0, 2, 0, 0) +
         0.5F * t *
             (Eigen::Array4f(-1, 0, 1, 0) + t * (Eigen::Array4f(2, -5, 4, -1) + t * Eigen::Array4f(-1, 3, -3, 1)));
}

/// Bicubic, on 0..1. On distant ground a pixel is metres long, and a straight line between two would blur the paint.
Eigen::Array3f colorBetweenPixels(const io::Image& image, const Eigen::Vector2f& pixel) {
  const std::size_t step = image.channels == 3 ? 1 : 0;
  const Eigen::Array2f inside = pixel.array().max(0);
  const Eigen::Array2i corner = inside.cast<int>();
  const Eigen::Array4f across = cubicWeights(inside.x() - static_cast<float>(corner.x()));
  const Eigen::Array4f down = cubicWeights(inside.y() - static_cast<float>(corner.y()));
  const Eigen::Array4i around(-1, 0, 1, 2);
  const Eigen::Array4i columns = (corner.x() + around).max(0).min(image.width - 1) * image.channels;
  const Eigen::Array4i rows = (corner.y() + around).max(0).min(image.height - 1);
  Eigen::Array4f sum = Eigen::Array4f::Zero();
  for (int j = 0; j < 4; ++j) {
    const std::uint16_t* row = &image.samples[std::size_t{1} * rows[j] * image.width * image.channels];
    for (int i = 0; i < 4; ++i) {
      const std::uint16_t* sample = row + columns[i];
      sum += down[j] * across[i] * Eigen::Array4i(sample[0], sample[step], sample[2 * step], 0).cast<float>();
    }
  }
  return (sum.head<3>() / (image.bits == 8 ? 255.0F : 65535.0F)).max(0).min(1);
}

/// In the order of the points. The weight falls to the picture's border, so that no seam shows between two cameras.
std::vector<SeenColor> colorsSeenIn(const io::Picture& picture, const Pose& camera, const Table& points,
                                    const Eigen::Vector3d& scanner) {
  const io::Image& image = *picture.image;
  std::vector<Sighting> sightings = projectInto(picture, camera, points);
  removeHidden(sightings, (camera.inverse() * scanner).cast<float>(), static_cast<float>(picture.lens.fx));
  const Eigen::Array2f size = Eigen::Array2i(image.width, image.height).cast<float>();
  std::vector<SeenColor> seen(sightings.size());
  forEachIndex(sightings.size(), 4096, [&](std::size_t i) {
    const Eigen::Array2f pixel = sightings[i].pixel;
    const float weight = ((pixel + 1).min(size - pixel) / size).prod();
    seen[i] = {sightings[i].point, colorBetweenPixels(image, pixel), weight};
  });
  return seen;
}

ColorSample colorsAt(const std::vector<std::uint32_t>& sample, const std::vector<SeenColor>& seen) {
  ColorSample colors(sample.size(), Eigen::Array3f::Constant(kNaN));
  auto next = seen.begin();
  for (std::size_t k = 0; k < sample.size(); ++k) {
    while (next != seen.end() && next->point < sample[k]) ++next;
    if (next != seen.end() && next->point == sample[k]) colors[k] = next->color;
  }
  return colors;
}

}  // namespace

CloudView withColorChannels(const CloudView& cloud) {
  std::vector<std::string> names = kColorNames;
  for (const Channel& channel : cloud.channels) {
    if (std::count(names.begin(), names.end(), channel.name) == 0) names.push_back(channel.name);
  }
  return withExactChannels(cloud, names);
}

void colorFromPictures(ChannelCloud& cloud, const Eigen::Vector3d& scanner, const std::vector<io::Picture>& pictures,
                       const std::vector<Pose>& cameras, const ExpectedColors& expected) {
  constexpr std::size_t kSampleSize = 4096;
  Table& points = cloud.table();
  const std::vector<std::uint32_t> sample = evenSample(points.size(), kSampleSize);
  std::vector<std::vector<SeenColor>> seen(pictures.size());
  std::vector<ColorSample> samples(pictures.size());
  parallelFor(pictures.size(), [&](std::size_t p) {
    seen[p] = colorsSeenIn(pictures[p], cameras[p], points, scanner);
    samples[p] = colorsAt(sample, seen[p]);
  });
  const std::vector<Eigen::Array3f> gains =
      exposureGains(samples, expected ? expected(points.select(sample, 0, 3)) : ColorSample());

  const std::size_t red = 3 + findColor(cloud.channelNames());
  for (std::size_t c = 0; c < 3; ++c) std::fill_n(points[red + c], points.size(), kNaN);
  std::vector<float> weights(points.size());
  for (std::size_t p = 0; p < pictures.size(); ++p) {
    for (const auto& [point, color, weight] : seen[p]) {
      Eigen::Vector3f mean = (gains[p] * color).min(1);
      if (weights[point] > 0) mean += weights[point] / (weights[point] + weight) * (points.vector(red, point) - mean);
      points.setVector(red, point, mean);
      weights[point] += weight;
    }
  }
}

}  // namespace mcreg::detail
