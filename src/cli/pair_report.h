#pragma once

#include "cli/cloud_pair.h"
#include "cli/report.h"

namespace mcreg::cli {

/// Two clouds as they were aligned.
struct PairScene {
  std::string title, command, method;
  CloudView source, target;
  Eigen::Matrix4d start;
  std::optional<Eigen::Matrix4d> reference;
  Words notes;
};

/// The verdict, and both clouds before and after `result`, with its weak directions.
Report pairReport(const PairScene& scene, const Result& result);
Report pairReport(const Arguments& arguments, const CloudPair& pair, const Result& result, Method method);

}  // namespace mcreg::cli
