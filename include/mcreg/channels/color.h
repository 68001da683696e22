#pragma once

#include <mcreg/channels/color_space.h>
#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>

#include <algorithm>
#include <cmath>

namespace mcreg::detail {

inline const std::vector<std::string> kColorNames = {"red", "green", "blue"};

/// Hue in radians, saturation, value.
inline Eigen::Vector3f rgbToHsv(const Eigen::Vector3f& rgb) {
  int largest = 0;
  const float value = rgb.maxCoeff(&largest);
  const float chroma = value - rgb.minCoeff();
  if (!(chroma > 0 && value > 0)) return {0, 0, value};
  const float sixths = 2.0F * largest + (rgb[(largest + 1) % 3] - rgb[(largest + 2) % 3]) / chroma;
  return {(sixths < 0 ? sixths + 6 : sixths) * static_cast<float>(kPi / 3), chroma / value, value};
}

inline Eigen::Vector3f rgbToHsvCone(const Eigen::Vector3f& rgb) {
  const Eigen::Vector3f hsv = rgbToHsv(rgb);
  const float chroma = hsv[1] * hsv[2];
  return {chroma * std::cos(hsv[0]), chroma * std::sin(hsv[0]), hsv[2]};
}

inline Eigen::Vector3f rgbToYuv(const Eigen::Vector3f& rgb) {
  const float y = 0.299F * rgb[0] + 0.587F * rgb[1] + 0.114F * rgb[2];
  return {y, 0.436F / 0.886F * (rgb[2] - y), 0.615F / 0.701F * (rgb[0] - y)};
}

inline Eigen::Vector3f rgbToLab(const Eigen::Vector3f& rgb) {
  const auto linear = [](float c) { return c <= 0.04045F ? c / 12.92F : std::pow((c + 0.055F) / 1.055F, 2.4F); };
  const auto f = [](float t) { return t > 216.0F / 24389 ? std::cbrt(t) : (24389.0F / 27 * t + 16) / 116; };
  const Eigen::Vector3f light = rgb.unaryExpr(linear);
  const float x = f(light.dot(Eigen::Vector3f(0.4124564F, 0.3575761F, 0.1804375F)) / 0.95047F);
  const float y = f(light.dot(Eigen::Vector3f(0.2126729F, 0.7151522F, 0.0721750F)));
  const float z = f(light.dot(Eigen::Vector3f(0.0193339F, 0.1191920F, 0.9503041F)) / 1.08883F);
  return {116 * y - 16, 500 * (x - y), 200 * (y - z)};
}

inline Eigen::Vector3f fromRgb(const Eigen::Vector3f& rgb, ColorSpace space) {
  if (rgb.hasNaN()) return Eigen::Vector3f::Constant(rgb.sum());
  if (space == ColorSpace::HSV) return rgbToHsvCone(rgb);
  if (space == ColorSpace::YUV) return rgbToYuv(rgb);
  return space == ColorSpace::Lab ? rgbToLab(rgb) : rgb;
}

/// Where red, green and blue stand in a row among `names`; `names.size()` if they do not.
inline std::size_t findColor(const std::vector<std::string>& names) {
  return std::search(names.begin(), names.end(), kColorNames.begin(), kColorNames.end()) - names.begin();
}

/// Converts the colour channels in place, if there are any. They keep their names.
inline void convertColor(ChannelCloud& cloud, ColorSpace space) {
  const std::size_t red = findColor(cloud.channelNames());
  if (space == ColorSpace::RGB || red == cloud.channelNames().size()) return;
  Table& table = cloud.table();
  forEachIndex(cloud.size(), 4096,
               [&](std::size_t i) { table.setVector(3 + red, i, fromRgb(table.vector(3 + red, i), space)); });
}

}  // namespace mcreg::detail
