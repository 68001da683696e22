#pragma once

#include <mcreg/core/result.h>

#include "verdict/evidence.h"

namespace mcreg::detail {

/// A motion is weak if less than about one point in 300 resists it.
inline constexpr double kLeastInformation = 0.003;

inline constexpr const char* kInconsistentMessage =
    "the surfaces that should fix one direction of motion do not fit each other";

struct Verdict {
  Status status = Status::Ok;
  std::string message;
  Steps weak = Steps(6, 0);  ///< Steps that the data does not constrain, each of unit mean displacement.
};

/// Whether the shapes alone fix every motion in `basis`, and agree on it beyond doubt.
bool shapesDecide(const Evidence& evidence, const Steps& basis);

/// Judges a pose that may move within `basis`.
Verdict judge(const Evidence& evidence, const Steps& basis, bool converged);

}  // namespace mcreg::detail
