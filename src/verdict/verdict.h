#pragma once

#include <mcreg/core/result.h>

#include "verdict/evidence.h"

namespace mcreg::detail {

inline constexpr const char* kInconsistentMessage =
    "the surfaces that should fix one direction of motion do not fit each other";

struct Verdict {
  Status status = Status::Ok;
  std::string message;
  Steps weak = Steps(6, 0);  ///< Steps that the data does not constrain, each of unit mean displacement.
  double odds = 0;           ///< What speaks for the pose over what speaks against it.
  double score = 0;          ///< Ranks poses of the same pair on the same level: higher is better.
  double ceiling = 0;        ///< The score, had the shapes firm information in every direction.
  bool convincing = false;   ///< It passed with so much room that no search for a better pose is needed.

  void fail(Status cause, std::string words) {
    status = cause;
    message = std::move(words);
    convincing = false;
  }
};

/// Whether the shapes alone fix every motion in `basis`, and agree on it beyond doubt.
bool shapesDecide(const Evidence& evidence, const Steps& basis);

/// The score of a pose that may move within `basis`.
double scoreOf(const Evidence& evidence, const Steps& basis);

/// Its score and its status.
Verdict judge(const Evidence& evidence, const Steps& basis);

}  // namespace mcreg::detail
