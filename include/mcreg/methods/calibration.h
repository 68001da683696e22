#pragma once

#include <mcreg/methods/aligner.h>

namespace mcreg {

/// The pose between two sensors. The pose, its covariance and its weak directions are those of all scenes that are
/// used; the figures of the fit are their means.
struct Calibration : Result {
  /// What became of a scene.
  struct Scene {
    bool used = false;               ///< It agrees with the others, and has its say in the pose.
    Status status = Status::NotRun;  ///< Ok or Degenerate if it is used, and PriorConflict if it gives another pose.
    std::string message;             ///< The status in words.
  };
  std::vector<Scene> scenes{};  ///< In the order given.
};

namespace detail {
Calibration findCalibration(const std::vector<std::pair<CloudView, CloudView>>& scenes, const Options& options,
                            const std::optional<Eigen::Matrix4d>& guess);
}

/// Finds the one pose that takes the first cloud of each scene into the frame of the second, where two sensors that are
/// fixed to each other saw them at one time. It needs no guess.
///
/// Throws std::invalid_argument on a setting that makes no sense, on a prior or an attitude, and if there is no scene.
inline Calibration calibrate(const std::vector<std::pair<CloudView, CloudView>>& scenes, const Options& options = {},
                             const std::optional<Eigen::Matrix4d>& guess = std::nullopt) {
  Calibration result = detail::findCalibration(scenes, options, guess);
  detail::adopt(result.rivals);
  return result;
}

}  // namespace mcreg
