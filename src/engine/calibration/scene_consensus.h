#pragma once

#include <mcreg/core/result.h>
#include <mcreg/optimizer/subspace.h>

namespace mcreg::detail {

/// What one scene says about the pose between two sensors.
struct SceneFit {
  std::size_t scene;
  Result result;
  double weight;  ///< 1 over the number of scenes that look the same, since those share their errors.

  /// It fits, even if it leaves some directions free.
  bool isUsable() const { return result.status == Status::Ok || result.status == Status::Degenerate; }
};

/// Scenes that agree on one pose. Each has a say only along the directions that it fixes.
class SceneConsensus {
 public:
  SceneConsensus(const SceneFit& first, const DegreesOfFreedom& freedom);

  const std::vector<SceneFit>& members() const { return members_; }
  const SceneFit* memberFor(std::size_t scene) const;
  const Pose& pose() const { return pose_; }

  /// Adds a fit, or replaces that of the same scene, if the others agree with it. Returns whether they do.
  bool take(const SceneFit& fit);
  bool agreesWith(const SceneFit& fit) const { return SceneConsensus(*this).take(fit); }

  /// How many different scenes these are.
  double count() const;
  /// How much fits, summed over the scenes and the directions that they fix.
  double support() const;
  /// The pose with its covariance and its weak directions, and the means of the other figures.
  Result result() const;

 private:
  std::vector<SceneFit> members_;
  Freedom freedom_;
  Pose pose_;
};

}  // namespace mcreg::detail
