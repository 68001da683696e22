#include "cli/pair_report.h"

#include <mcreg/core/statistics.h>
#include <mcreg/methods/algorithm.h>
#include <mcreg/search/downsample.h>
#include <mcreg/search/kd_tree.h>

#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

Coloring byResidual(const Points& points, const ChannelCloud& target, double full_scale) {
  detail::Table queries(3, points.size());
  for (std::size_t i = 0; i < points.size(); ++i) queries.setVector(0, i, (points[i] - target.origin()).cast<float>());
  std::vector<std::int32_t> matches(detail::padded(points.size()));
  std::vector<float> squares(matches.size());
  KdTree(target.table())
      .nearest(queries.rows(), {}, 0, points.size(), static_cast<float>(full_scale), matches.data(), squares.data());
  Coloring coloring{"residual",
                    {},
                    "Distance of the aligned source from the target, in the files' unit: 0 (blue) to " +
                        significant(full_scale, 2) + " or more (red)"};
  for (std::size_t i = 0; i < points.size(); ++i) coloring.colors.push_back(heat(std::sqrt(squares[i]) / full_scale));
  return coloring;
}

/// A line for each direction of sliding, and a circle for each axis of turning.
Points drawWeak(const Result& result) {
  constexpr int kSegments = 48;
  Points ends;
  for (const Vector6d& direction : result.weak_directions) {
    if (direction.tail<3>().norm() >= direction.head<3>().norm()) {
      for (const double side : {-1.0, 1.0})
        ends.emplace_back(result.center + side * result.radius * direction.tail<3>().normalized());
      continue;
    }
    const Eigen::Vector3d axis = direction.head<3>().normalized();
    for (int end = 0; end < 2 * kSegments; ++end) {
      const int corner = (end + 1) / 2;
      ends.emplace_back(result.center + Eigen::AngleAxisd(2 * detail::kPi * corner / kSegments, axis) *
                                            axis.unitOrthogonal() * result.radius / 2);
    }
  }
  return ends;
}

}  // namespace

PairScene sceneOf(const Arguments& arguments, const CloudPair& pair, const Result& result, Method method) {
  const std::string name = nameOf(method) + detail::byPreset<std::string>(pair.options().preset, "", ", as published");
  return {pair.paths()[0] + " onto " + pair.paths()[1],
          arguments.commandLine(),
          name,
          pair.source(),
          pair.target(),
          pair.start(),
          pair.reference(),
          pair.notes(result, method)};
}

Report pairReport(const PairScene& scene, const Result& result) {
  Report report(scene.title, verdictOf(result) + ": " + result.message + ".", result.trusted, scene.command);
  report.addNotes(scene.notes);
  TextRows facts = factsOf(result, scene.reference);
  facts.insert(facts.begin(), {"Method", scene.method});
  report.addTable("Result", facts);
  TextRows matrix(4);
  for (int i = 0; i < 16; ++i) matrix[i / 4].push_back(fixed(result.transform(i / 4, i % 4), 6));
  report.addTable("Transform, source into target", matrix);

  const ChannelCloud source = thinned(scene.source), target = thinned(scene.target);
  const Points aligned = positionsOf(source, result.transform);
  report.frame(target, !looksAlongZ(target));
  if (scene.deviations != nullptr)
    drawDeviations(scene.measured, result.transform, *scene.deviations, scene.tolerance, report);
  std::vector<Coloring> colorings = channelColorings(source);
  colorings.insert(colorings.begin(), {"cloud", {kOrange}, "source orange, target blue"});
  if (result.voxel > 0) colorings.push_back(byResidual(aligned, target, 3 * result.voxel));
  report.addCloud(aligned, colorings, scene.start * Eigen::Affine3d(result.transform).inverse().matrix());
  colorings = channelColorings(target);
  colorings.insert(colorings.begin(), {"cloud", {kBlue}, ""});
  report.addCloud(positionsOf(target), colorings);
  report.addLines("weak directions", drawWeak(result), {255, 255, 255});
  return report;
}

}  // namespace mcreg::cli
