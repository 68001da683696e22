#pragma once

#include "cli/cloud_pair.h"
#include "cli/deviation_report.h"

namespace mcreg::cli {

/// Two clouds as they were aligned.
struct PairScene {
  std::string title, command, method;
  CloudView source, target;
  Eigen::Matrix4d start;
  std::optional<Eigen::Matrix4d> reference;
  Words notes;
  const Deviations* deviations = nullptr;
  CloudView measured{};  ///< The points that those belong to.
  double tolerance = 0;
};

/// The verdict, and both clouds before and after `result`, with its weak directions.
Report pairReport(const PairScene& scene, const Result& result);
PairScene sceneOf(const Arguments& arguments, const CloudPair& pair, const Result& result, Method method);

}  // namespace mcreg::cli
