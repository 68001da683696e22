#pragma once

#include <gmock/gmock.h>
#include <mcreg/methods/align.h>

#include "support/clouds.h"

namespace mcreg::test {

inline Options optionsFor(Method method, Preset preset = Preset::Default, double voxel = 0) {
  Options options;
  options.method = method;
  options.preset = preset;
  options.voxel = voxel;
  return options;
}

inline Result align(const Pair& pair, const Options& options = {}) {
  return mcreg::align(pair.source, pair.target, options);
}

/// Trusted, and within the given length and degrees of the truth.
inline testing::AssertionResult isRight(const Result& result, const Pose& truth, double length, double angle) {
  if (!result.trusted) return testing::AssertionFailure() << toString(result.status) << ": " << result.message;
  return isNear(result.transform, truth, length, angle);
}

inline const Pair& roomPair() {
  static const Pair kPair = cameraPair(sim::room());
  return kPair;
}

inline const Pair& streetPair() {
  static const Pair kPair = lidarPair(sim::town(0));
  return kPair;
}

inline const Pose kSlide = sim::pose(0, -0.1, 0.05, 0, 0, 2);  ///< Along the wall, for a mount that faces it.
inline Pair wallPair(const sim::Texture& texture, const Pose& motion = kSlide) {
  return cameraPair(sim::wall(texture), Pose::Identity(), motion);
}

inline const sim::Texture kBlank = sim::plain(0.6F, 0.6F, 0.5F);

}  // namespace mcreg::test
