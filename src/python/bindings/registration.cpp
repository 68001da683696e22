// align, merge and the ground, and their reports. Results leave as the keywords of Python's dataclasses.
#include <mcreg/methods/align.h>
#include <mcreg/methods/merge.h>

#include "bindings/clouds.h"
#include "cli/merge_report.h"
#include "cli/pair_report.h"

namespace mcreg::python {
namespace {

/// Calls `visit(name, field)` for the fields that are the same in both languages.
template <typename SomeResult, typename Visit>
void forPlainFields(SomeResult& r, const Visit& visit) {
  visit("message", r.message);
  visit("converged", r.converged);
  visit("trusted", r.trusted);
  visit("iterations", r.iterations);
  visit("overlap", r.overlap);
  visit("rmse", r.rmse);
  visit("surface_agreement", r.surface_agreement);
  visit("channel_agreement", r.channel_agreement);
  visit("radius", r.radius);
  visit("costs", r.costs);
  visit("channels", r.channels);
  visit("voxel", r.voxel);
  visit("starts", r.starts);
  visit("time_ms", r.time_ms);
}

Result toResult(nb::handle fields) {
  Result result;
  forPlainFields(result, [&](const char* name, auto& value) {
    value = nb::cast<std::decay_t<decltype(value)>>(fields.attr(name));
  });
  for (int k = 0; k <= static_cast<int>(Status::PriorConflict); ++k) {
    if (nb::cast<std::string>(fields.attr("status")) == toString(static_cast<Status>(k)))
      result.status = static_cast<Status>(k);
  }
  result.transform = toMatrix(fields.attr("transform"), "transform", 4, 4);
  result.covariance = toMatrix(fields.attr("covariance"), "covariance", 6, 6);
  result.center = toMatrix(fields.attr("center"), "center", 3, 1);
  for (const nb::handle row : fields.attr("weak_directions"))
    result.weak_directions.emplace_back(toMatrix(row, "weak_directions", 6, 1));
  for (const nb::handle rival : fields.attr("rivals")) result.rivals.emplace_back(toMatrix(rival, "rivals", 4, 4));
  return result;
}

struct LentScans {
  LentScans(const nb::list& clouds, const ChannelChoice& channels) {
    views.reserve(clouds.size());
    for (const nb::handle cloud : clouds) views.push_back(lent.emplace_back(cloud, channels).view());
  }

  std::list<Lent> lent;
  std::vector<CloudView> views;
};

nb::dict alignClouds(nb::handle source, nb::handle target, nb::handle guess, bool scales, const nb::dict& keywords) {
  const Settings<Options> settings(keywords);
  const Lent from(source, settings.channels), to(target, settings.channels);
  if (scales) {
    const std::optional<Eigen::Matrix4d> rough = toSimilarity(guess, "guess");
    const ScaledResult result =
        interruptibly([&] { return alignWithScale(from.view(), to.view(), settings.options, rough); });
    nb::dict fields = toPython(result);
    fields["scale"] = result.scale;
    return fields;
  }
  const std::optional<Eigen::Matrix4d> start = toPose(guess, "guess");
  return toPython(interruptibly([&] { return align(from.view(), to.view(), settings.options, start); }));
}

nb::tuple mergeTuple(const MergeResult& merged) {
  nb::list placements, edges, cycles;
  for (const MergeResult::Placement& scan : merged.scans)
    placements.append(
        nb::make_tuple(toArray(scan.pose), scan.trusted, toString(scan.status), scan.message, scan.hangs_on_one_link));
  for (const MergeResult::Edge& edge : merged.edges)
    edges.append(nb::make_tuple(edge.source, edge.target, toArray(edge.transform), toArray(edge.covariance),
                                edge.overlap, edge.residual));
  for (const MergeResult::Cycle& cycle : merged.cycles)
    cycles.append(nb::make_tuple(cycle.scans, cycle.misclosure, cycle.angle));
  return nb::make_tuple(placements, edges, toCloud(merged.map), cycles);
}

nb::tuple mergeClouds(const nb::list& clouds, const nb::dict& keywords) {
  const Settings<Options> settings(keywords);
  const LentScans scans(clouds, settings.channels);
  return mergeTuple(interruptibly([&] { return merge(scans.views, settings.options); }));
}

nb::tuple mergeReading(std::size_t count, nb::handle read, const nb::dict& keywords) {
  const Settings<Options> settings(keywords);
  nb::object cloud;  // The library is done with one before it asks for the next.
  std::optional<Lent> lent;
  const auto lend = [&](std::size_t k) {
    const nb::gil_scoped_acquire held;
    lent.reset();
    cloud.reset();
    cloud = read(k);
    return MergeResult::Input{lent.emplace(cloud, settings.channels).view(), nullptr};
  };
  return mergeTuple(interruptibly([&] { return mergeOneByOne(count, lend, settings.options); }));
}

nb::tuple segmentGround(nb::handle cloud, nb::handle attitude, const nb::dict& keywords) {
  const GroundSegmentation segmentation(Settings<GroundOptions>(keywords).options);
  const Lent scan(cloud, {});
  const std::optional<Attitude> tilt = toAttitude(attitude, "attitude");
  const Ground ground = interruptibly([&] { return segmentation.segment(scan.view(), tilt); });
  const nb::object labels = newArray<std::uint8_t>({ground.labels.size()}, [&](std::uint8_t* to) {
    for (const GroundLabel label : ground.labels) *to++ = static_cast<std::uint8_t>(label);
  });
  return nb::make_tuple(ground.found, labels, nb::make_tuple(ground.attitude.roll, ground.attitude.pitch),
                        ground.sensor_height);
}

std::string reportPair(nb::handle fields, nb::handle source, nb::handle target, nb::handle guess) {
  const Result result = toResult(fields);
  const Lent from(source, {}), to(target, {});
  const auto method = nb::cast<std::string>(fields.attr("method"));
  cli::PairScene scene{"Source onto target",
                       "mcreg.align(source, target)",
                       method,
                       from.view(),
                       to.view(),
                       toSimilarity(guess, "guess").value_or(Eigen::Matrix4d::Identity()),
                       {},
                       {}};
  Deviations deviations;
  if (const nb::object measured = fields.attr("deviations"); !measured.is_none()) {
    const Eigen::VectorXf distances = toMatrix(measured.attr("distances"), "distances", -1, 1).cast<float>();
    if (static_cast<std::size_t>(distances.size()) != from.view().size)
      throw std::invalid_argument("the report needs the source that was measured");
    deviations = detail::summarized({distances.data(), distances.data() + distances.size()});
    scene.deviations = &deviations;
    scene.measured = from.view();
    scene.tolerance = nb::cast<std::optional<double>>(measured.attr("tolerance")).value_or(0);
  }
  return withoutGil([&] {
    cli::Report report = cli::pairReport(scene, result);
    report.addChart(cli::costChart(method, result.costs));
    return report.encode({}).contents;
  });
}

std::string reportMerge(nb::handle fields, const nb::list& clouds, nb::handle map) {
  const LentScans scans(clouds, {});
  MergeResult merged;
  cli::TextRows left_out;
  for (const nb::handle scan : fields.attr("scans")) {
    const bool trusted = nb::cast<bool>(scan.attr("trusted"));
    if (!trusted)
      left_out.push_back({"scan " + std::to_string(merged.scans.size()), nb::cast<std::string>(scan.attr("message"))});
    merged.scans.push_back({toMatrix(scan.attr("pose"), "pose", 4, 4), Status::NotRun, "", trusted});
  }
  const std::size_t count = merged.scans.size();
  if (count != scans.views.size())
    throw std::invalid_argument("the report needs the " + std::to_string(count) + " clouds that were merged");
  for (const nb::handle edge : fields.attr("edges")) {
    merged.edges.push_back({nb::cast<std::size_t>(edge.attr("source")), nb::cast<std::size_t>(edge.attr("target"))});
    if (std::max(merged.edges.back().source, merged.edges.back().target) >= count)
      throw std::invalid_argument("an edge names no scan");
  }
  const Lent whole(map, {});
  return withoutGil([&] {
    merged.map = cli::thinned(whole.view());
    cli::Report report("Merge",
                       std::to_string(count - left_out.size()) + " of " + std::to_string(count) + " scans placed.",
                       left_out.empty(), "mcreg.merge(scans)");
    if (!left_out.empty()) report.addTable("Left out", left_out);
    cli::drawMerge(scans.views, merged, report);
    return report.encode({}).contents;
  });
}

}  // namespace

nb::dict toPython(const Result& result) {
  nb::dict fields;
  forPlainFields(result, [&](const char* name, const auto& value) { fields[name] = value; });
  fields["status"] = toString(result.status);
  fields["transform"] = toArray(result.transform);
  fields["covariance"] = toArray(result.covariance);
  fields["center"] = toArray(result.center);
  fields["weak_directions"] = toArray(result.weak_directions);
  fields["rivals"] = toArray(result.rivals);
  return fields;
}

void bindRegistration(nb::module_& module) {
  module.def("align", alignClouds, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  module.def("merge", mergeClouds);
  module.def("merge_reading", mergeReading);
  module.def("segment_ground", segmentGround, nb::arg(), nb::arg().none(), nb::arg());
  module.def("report_pair", reportPair, nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  module.def("report_merge", reportMerge);
}

}  // namespace mcreg::python
