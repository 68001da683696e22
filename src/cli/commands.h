#pragma once

#include "cli/arguments.h"

namespace mcreg::cli {

enum ExitCode { kTrusted = 0, kNotTrusted = 1, kBadInput = 2 };

/// The whole command, for the words after its name. It takes charge of the process: its heap and its signals.
ExitCode run(const Words& words);

// Each takes the words after its name, and throws on bad usage or input.
ExitCode runAlign(const Words& words);
ExitCode runCompare(const Words& words);
ExitCode runMerge(const Words& words);
ExitCode runCalibrate(const Words& words);
ExitCode runGround(const Words& words);
ExitCode runInfo(const Words& words);
ExitCode runOdometry(const Words& words);
ExitCode runSlam(const Words& words);
ExitCode runGraph(const Words& words);

}  // namespace mcreg::cli
