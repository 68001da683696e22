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
            {"output", "FILE", "write the aligned source, with every field, as .pcd, .ply or, from LAS, .las"},
            {"scale", nullptr, "also find one factor, for a source in other units or from photogrammetry"},
            {"deviations", nullptr,
             "measure each source point against the target's surface; --output gets the field distance"},
            {"tolerance", "M", "with --deviations: give the share of the points that are this near"}} +
          CloudPair::flags(),
      {"mcreg align source.pcd target.pcd",
       "mcreg align source.ply target.ply --output aligned.pcd --report result.html",
       "mcreg align scan.ply part.stl --deviations --tolerance 0.2 --report part.html",
       "mcreg align 000001.bin 000000.bin --method gsicp --json",
       "mcreg align a.pcd b.pcd --method gicp --preset paper --voxel 0.25 --max-distance 2"}};
}

void printSummary(const Result& result, const CloudPair& pair, const TextRows& more) {
  std::cout << highlighted(verdictOf(result), result.trusted) << ": " << result.message << ".\n\n";
  printTransform(result);
  std::cout << '\n';
  TextRows facts = factsOf(result, pair.reference());
  facts.insert(facts.end(), more.begin(), more.end());
  printRows(facts);
}

}  // namespace

ExitCode runAlign(const Words& words) {
  const Arguments arguments(alignUsage(), words);
  const auto cloud_path = arguments.output("output"), report_path = arguments.output("report");
  const double tolerance = arguments.length("tolerance", 0);
  if (tolerance > 0 && !arguments.has("deviations")) throw std::invalid_argument("--tolerance needs --deviations");
  CloudPair pair(arguments);
  if (cloud_path && !pair.sourceIsLas())
    io::encodeCloud(*cloud_path, {});  // Refuses a wrong ending before the work is done.
  const Method method = pair.options().method;
  const ScaledResult result = arguments.has("scale") ? pair.alignWithScale() : ScaledResult{pair.align(method)};
  const bool measures = arguments.has("deviations");
  const Deviations deviations = measures ? pair.deviations(result.transform) : Deviations();

  std::vector<io::Output> outputs;
  if (report_path) {
    PairScene scene = sceneOf(arguments, pair, result, method);
    if (measures) {
      scene.deviations = &deviations;
      scene.measured = pair.wholeSource();
      scene.tolerance = tolerance;
    }
    Report report = pairReport(scene, result);
    report.addChart(costChart(nameOf(method), result.costs));
    outputs.push_back(report.encode(*report_path));
  }
  Words notes = pair.notes(result, method);
  if (cloud_path) outputs.push_back(pair.intoAligned(*cloud_path, result.transform, deviations.distances, notes));
  io::writeFiles(outputs);

  for (const std::string& note : notes) printMessage(note);
  if (arguments.has("json")) {
    Json json = toJson(result);
    if (arguments.has("scale")) json["scale"] = result.scale;
    if (measures) json["deviations"] = deviationJson(deviations, tolerance);
    std::cout << dump(json) << '\n';
  } else {
    printSummary(result, pair, measures ? deviationFacts(deviations, tolerance) : TextRows());
  }
  return result.trusted ? kTrusted : kNotTrusted;
}

}  // namespace mcreg::cli
