#pragma once

#include <mcreg/channels/picture.h>

#include "support/clouds.h"

namespace mcreg::test {

inline const io::Lens kWideLens{100, 100, 119.5, 79.5};

/// What a camera of 240 by 160 pixels at `pose` sees. The lens is a pinhole or a fisheye, without distortion.
inline std::shared_ptr<io::Image> photograph(const sim::Scene& scene, const Pose& pose, const io::Lens& lens,
                                             float exposure = 1) {
  auto image = std::make_shared<io::Image>(io::Image{240, 160, 3, 8, {}});
  for (int v = 0; v < image->height; ++v) {
    for (int u = 0; u < image->width; ++u) {
      const Eigen::Vector2d place((u - lens.cx) / lens.fx, (v - lens.cy) / lens.fy);
      const double angle = lens.fisheye ? place.norm() : std::atan(place.norm());
      const Eigen::Vector2d outward = std::sin(angle) * place.normalized();
      const Eigen::Vector3d ray = pose.linear() * Eigen::Vector3d(outward.x(), outward.y(), std::cos(angle));
      double nearest = HUGE_VAL;
      Eigen::Vector3f color = Eigen::Vector3f::Zero();
      for (const sim::Body& body : scene) {
        const double distance = body.distance(pose.translation(), ray);
        if (!(distance > 0 && distance < nearest)) continue;
        nearest = distance;
        color = body.texture(pose.translation() + distance * ray);
      }
      for (const float value : color) image->samples.push_back(std::lround(255 * std::min(1.0F, exposure * value)));
    }
  }
  return image;
}

/// Colours from 0.2 to 0.6 that change smoothly, in about `length`.
inline sim::Texture waves(double length) {
  return [length](const Eigen::Vector3d& p) {
    const Eigen::Array3d phase(p.x() + 0.6 * p.y(), p.y() - 0.8 * p.z() + 0.37 * p.x(), p.z() + 0.71 * p.x());
    return Eigen::Vector3f((0.4 + 0.2 * (phase / length).sin()).cast<float>());
  };
}

}  // namespace mcreg::test
