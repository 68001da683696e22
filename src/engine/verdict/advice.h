#pragma once

#include <mcreg/core/result.h>

namespace mcreg::detail {

/// What the user can do differs with the job.
enum class Job { Pair, Merge, Run };

/// A message about a pose with this status, followed by what to try. One about unusable input says that already.
std::string withAdvice(std::string message, Status status, Job job);

}  // namespace mcreg::detail
