#pragma once

#include <mcreg/methods/deviations.h>

#include "cli/report.h"

// Deviations in words, in JSON and on a page. A tolerance of 0 stands for none.
namespace mcreg::cli {

TextRows deviationFacts(const Deviations& deviations, double tolerance);
Json deviationJson(const Deviations& deviations, double tolerance);

/// Adds the table, the histogram, and `source` on a diverging scale.
void drawDeviations(const CloudView& source, const Eigen::Matrix4d& transform, const Deviations& deviations,
                    double tolerance, Report& report);

}  // namespace mcreg::cli
