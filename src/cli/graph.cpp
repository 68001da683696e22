#include <mcreg/io/maps.h>

#include <iostream>

#include "cli/commands.h"
#include "cli/settings.h"
#include "cli/summary.h"
#include "cli/terminal.h"

namespace mcreg::cli {

ExitCode runGraph(const Words& words) {
  const Arguments arguments(
      {"graph",
       {"IN.g2o"},
       "Optimizes a pose graph in SE(2) or SE(3), with g2o's definition of the error.\nExit status: 0 converged, 1 "
       "not, 2 bad usage or input.",
       {{"out", "FILE.g2o", "write the optimized graph"},
        {"robust", nullptr,
         "let edges between vertices whose ids are not consecutive give way, in case they are false"},
        kJsonFlag},
       {"mcreg graph intel.g2o --out optimized.g2o"}},
      words);
  const auto out = arguments.output("out");
  slam::PoseGraph graph = io::readG2o(arguments.operand(0));
  for (slam::PoseGraph::Edge& edge : graph.edges) {
    edge.robust = arguments.has("robust") && std::abs(graph.vertices[edge.from].id - graph.vertices[edge.to].id) != 1;
  }
  const slam::GraphSummary summary = slam::optimize(graph);
  if (!std::isfinite(summary.initial_chi2))
    throw io::FileError(arguments.operand(0), "its numbers are so large that the error overflows");
  if (out) io::writeFiles({{*out, io::formatG2o(graph)}});

  if (arguments.has("json")) {
    std::cout << dump({{"initial_chi2", summary.initial_chi2},
                       {"final_chi2", summary.final_chi2},
                       {"iterations", summary.iterations},
                       {"converged", summary.converged},
                       {"vertices", graph.vertices.size()},
                       {"edges", graph.edges.size()}})
              << '\n';
  } else {
    printRows({{"Graph", std::to_string(graph.vertices.size()) + " vertices and " + std::to_string(graph.edges.size()) +
                             " edges in " + (graph.planar ? "SE(2)" : "SE(3)")},
               {"Initial chi2", significant(summary.initial_chi2, 8)},
               {"Final chi2", significant(summary.final_chi2, 8)},
               {"Iterations", std::to_string(summary.iterations) + (summary.converged ? "" : ", and not converged")}});
  }
  return summary.converged ? kTrusted : kNotTrusted;
}

}  // namespace mcreg::cli
