#pragma once

#include "cli/report.h"
#include "cli/sequence_run.h"

namespace mcreg::cli {

/// Such as "98 of 100 scans trusted".
std::string verdictOf(const SequenceRun& run);

/// The keyframes, the way travelled and the speed of tracking, as rows of facts.
TextRows factsOf(const SequenceRun& run);

/// The absolute and relative errors, as rows of facts. A reference with times is matched by them, and else by order.
TextRows errorsAgainst(const io::Trajectory& estimate, const io::Trajectory& reference);

/// The trajectory over the map with the graph, the doubted stretches, charts of speed and IMU, and the drivability map.
void drawSequence(const SequenceRun& run, bool z_is_up, Report& report);

}  // namespace mcreg::cli
