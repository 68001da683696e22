#pragma once

#include "slam/surfels/surfel_fit.h"
#include "slam/tracking/registration.h"

namespace mcreg::detail {

/// Proposes and refines poses of one scan on a SurfelMap, about a prediction.
class SurfelSearch {
 public:
  SurfelSearch(const PointPyramid& scan, const SurfelMap& map, const Prediction& prediction, const Options& options);

  const Freedom& freedom() const { return freedom_; }
  double radius() const { return radius_; }
  double separation(const Pose& a, const Pose& b) const { return displacement(stepBetween(a, b), radius_); }
  /// The least angle from the prediction or one of its alternatives.
  double unforeseenTurn(const Pose& pose) const;
  /// The squared Mahalanobis distance from the prediction.
  double surprise(const Pose& pose) const { return stepBetween(expected_, pose).cwiseQuotient(sigma_).squaredNorm(); }
  /// Its tail is very heavy, since the scans must be able to overrule any prediction.
  double prior(const Pose& pose) const { return std::pow(1 + surprise(pose) / 9, -0.2); }

  /// From the prediction, through all levels that its uncertainty calls for.
  SurfelFit fromPrediction() const { return finish(descend(expected_, first_level_)); }
  /// From a start that is right but for a voxel or two.
  SurfelFit fromNearby(const Pose& start) const { return finish(descend(start, 0)); }

  /// Coarse levels can drag a good prediction along a hedge or a corridor. Whether the finest alone disputes `fit`.
  bool isDisputed(const SurfelFit& fit) const;

  /// The best few poses other than `known` from starts within the prediction's uncertainty and, if `lost`, far beyond.
  std::vector<SurfelFit> fromScattered(const Pose& known, bool lost) const;

 private:
  struct Start {
    Pose pose;
    std::size_t level;  ///< Where it joins the race.
    double score = 0;
  };

  std::vector<Start> scatteredStarts(bool lost) const;
  Pose refine(const Table& points, const Pose& start, std::size_t level, double tolerance) const;
  Pose descend(Pose pose, std::size_t first) const;
  SurfelFit finish(const Pose& pose) const;

  const SurfelMap& map_;
  const Prediction& prediction_;
  Pose expected_;
  Freedom freedom_;
  int budget_;
  Table fine_;
  std::array<Table, kSurfelLevels> rough_;
  double radius_ = 0;  ///< The mean range.
  Vector6d sigma_;
  std::size_t top_level_ = kSurfelLevels - 1, first_level_ = 0;
};

}  // namespace mcreg::detail
