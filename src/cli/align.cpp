#include <iomanip>
#include <iostream>

#include "cli/commands.h"
#include "cli/pair_report.h"
#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

Usage alignUsage() {
  return {
      "align",
      {"SOURCE", "TARGET"},
      "Finds the rigid motion that takes SOURCE into TARGET's frame. Reads PCD, PLY, LAS, STL, OBJ, KITTI .bin, text.\n"
      "Exit status: 0 trusted, 1 not trusted, 2 bad usage or input.",
      Flags{methodFlag(),
            {"output", "FILE", "write the aligned source, with every field, as .pcd, .ply or, from LAS, .las"}} +
          CloudPair::flags(),
      {"mcreg align source.pcd target.pcd",
       "mcreg align source.ply target.ply --output aligned.pcd --report result.html",
       "mcreg align 000001.bin 000000.bin --method gsicp --json",
       "mcreg align a.pcd b.pcd --method gicp --preset paper --voxel 0.25 --max-distance 2"}};
}

void printSummary(const Result& result, const CloudPair& pair) {
  std::cout << highlighted(verdictOf(result), result.trusted) << ": " << result.message << ".\n\n";
  // Far from the origin, a rotation's last digits move points by millimetres.
  const int decimals = result.center.norm() > 1e4 ? 13 : 6;
  std::size_t width = 0;
  for (int i = 0; i < 16; ++i) width = std::max(width, fixed(result.transform(i), decimals).size());
  for (int i = 0; i < 16; ++i) {
    std::cout << std::setw(static_cast<int>(width) + 2) << fixed(result.transform(i / 4, i % 4), decimals)
              << (i % 4 == 3 ? "\n" : "");
  }
  std::cout << '\n';
  printRows(factsOf(result, pair.reference()));
}

}  // namespace

ExitCode runAlign(const Words& words) {
  const Arguments arguments(alignUsage(), words);
  const auto cloud_path = arguments.output("output"), report_path = arguments.output("report");
  CloudPair pair(arguments);
  if (cloud_path && !pair.sourceIsLas())
    io::encodeCloud(*cloud_path, {});  // Refuses a wrong ending before the work is done.
  const Method method = pair.options().method;
  const Result result = pair.align(method);

  std::vector<io::Output> outputs;
  if (report_path) {
    Report report = pairReport(arguments, pair, result, method);
    report.addChart(costChart(nameOf(method), result.costs));
    outputs.push_back(report.encode(*report_path));
  }
  const Words notes = pair.notes(result, method);
  if (cloud_path) outputs.push_back(pair.intoAligned(*cloud_path, result.transform));
  io::writeFiles(outputs);

  for (const std::string& note : notes) printMessage(note);
  if (arguments.has("json")) {
    std::cout << dump(toJson(result)) << '\n';
  } else {
    printSummary(result, pair);
  }
  return result.trusted ? kTrusted : kNotTrusted;
}

}  // namespace mcreg::cli
