#include <iostream>

#include "cli/commands.h"
#include "cli/pair_report.h"
#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

Usage compareUsage() {
  return {"compare",
          {"SOURCE", "TARGET"},
          "Aligns the clouds with every method that applies to them, and prints one table.\nExit status: 0 if any "
          "result is trusted, else 1.",
          CloudPair::flags(),
          {"mcreg compare source.pcd target.pcd",
           "mcreg compare source.pcd target.pcd --preset paper --report methods.html"}};
}

using Runs = std::vector<std::pair<Method, Result>>;

/// About how far apart two poses put the points of the overlap.
double separation(const Eigen::Matrix4d& a, const Eigen::Matrix4d& b, const Result& result) {
  const Eigen::Translation3d middle(detail::Pose(result.transform).inverse() * result.center);
  return detail::displacement(detail::stepBetween(detail::Pose(a) * middle, detail::Pose(b) * middle), result.radius);
}

TextRows tabulate(const Runs& runs, const Eigen::Matrix4d& yardstick, const std::string& yardstick_name) {
  TextRows rows = {{"Method", "Status", "Motion", "From " + yardstick_name, "Overlap", "RMSE", "Iterations", "ms"}};
  for (const auto& [method, result] : runs) {
    rows.push_back({nameOf(method), toString(result.status), describeMotion(result),
                    result.transform == yardstick ? "-" : describeError(result, yardstick),
                    fixed(100 * result.overlap, 0) + "%", significant(result.rmse, 3),
                    std::to_string(result.iterations), fixed(result.time_ms, 1)});
  }
  return rows;
}

}  // namespace

ExitCode runCompare(const Words& words) {
  const Arguments arguments(compareUsage(), words);
  const auto report_path = arguments.output("report");
  const CloudPair pair(arguments);
  Runs runs;
  std::vector<std::pair<std::string, std::vector<double>>> convergence;
  for (const Method method : allMethods()) {
    if (!pair.suits(method)) continue;
    Result result = pair.align(method);
    if (result.status == Status::NoGround) continue;
    // The methods' costs are in different units, so their convergence is compared by the poses.
    std::vector<double>& distances = convergence.emplace_back(nameOf(method), std::vector<double>{}).second;
    const Eigen::Matrix4d goal = pair.reference().value_or(result.transform);
    for (const Eigen::Matrix4d& pose : pair.posesVisited(method)) distances.push_back(separation(pose, goal, result));
    runs.emplace_back(method, std::move(result));
  }

  const auto trusted = std::find_if(runs.begin(), runs.end(), [](const auto& run) { return run.second.trusted; });
  const auto& [best_method, best] = trusted != runs.end() ? *trusted : runs.front();
  const TextRows table = tabulate(runs, pair.reference().value_or(best.transform),
                                  pair.reference() ? "the reference" : nameOf(best_method));
  if (report_path) {
    Report report = pairReport(sceneOf(arguments, pair, best, best_method), best);
    report.addTable("Every method", table, true);
    const std::string goal = pair.reference() ? "the reference" : "the method's own answer";
    report.addChart(
        {"Distance at each iteration from " + goal, "Iteration", "Distance (the files' unit)", convergence});
    io::writeFiles({report.encode(*report_path)});
  }

  for (const std::string& note : pair.notes(runs.front().second, runs.front().first)) printMessage(note);
  Json all;
  for (const auto& [method, result] : runs) all[nameOf(method)] = toJson(result);
  if (arguments.has("json")) {
    std::cout << dump(all) << '\n';
  } else {
    printRows(table);
  }
  return best.trusted ? kTrusted : kNotTrusted;
}

}  // namespace mcreg::cli
