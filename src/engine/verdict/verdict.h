#pragma once

#include <mcreg/core/result.h>
#include <mcreg/optimizer/steps.h>

#include "engine/verdict/evidence.h"

namespace mcreg::detail {

inline constexpr const char* kInconsistentMessage =
    "the surfaces that should fix one direction of motion do not fit each other";
inline constexpr const char* kWorseThanUsualMessage = "the scan fits the map much worse than those before it";

struct Verdict {
  Status status = Status::Ok;
  std::string message;
  Steps weak = Steps(6, 0);  ///< Steps that the data does not constrain, each of unit mean displacement.
  double consistency = 0;    ///< Support over support and conflict, for the motion where that is least.
  double odds = 0;           ///< What speaks for the pose over what speaks against it.
  double score = 0;          ///< Ranks the poses of one scan on one target: higher is better.
  /// The score if weak directions are not held against the pose. It is compared with the scores of other poses and
  /// scans.
  double lenient_score = 0;

  void fail(Status cause, std::string words) {
    status = cause;
    message = std::move(words);
  }
};

/// Whether the shapes alone fix every motion in `basis`, and agree on it beyond doubt.
bool shapesDecide(const Evidence& evidence, const Steps& basis);

/// Whether a pose between two clouds fails by so much that neither more points nor more iterations could save it.
bool isHopeless(const Evidence& evidence, const Steps& basis);

/// The score of a pose that may move within `basis`.
double scoreOf(const Evidence& evidence, const Steps& basis, const NoiseModel& noise = {});

/// The score and the status of one pose, by its own evidence. decide() adds the prior and the other poses.
Verdict judge(const Evidence& evidence, const Steps& basis, const NoiseModel& noise = {});

}  // namespace mcreg::detail
