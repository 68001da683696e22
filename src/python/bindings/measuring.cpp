// Calibration, deviations and meshes.
#include <mcreg/methods/calibration.h>
#include <mcreg/methods/deviations.h>

#include "bindings/clouds.h"
#include "io/meshes/meshes.h"

namespace mcreg::python {
namespace {

nb::tuple calibrateScenes(const nb::list& scenes, nb::handle guess, const nb::dict& keywords) {
  const Settings<Options> settings(keywords);
  std::list<Lent> lent;
  std::vector<std::pair<CloudView, CloudView>> views;
  for (const nb::handle scene : scenes) {
    const CloudView& source = lent.emplace_back(scene[0], settings.channels).view();
    views.emplace_back(source, lent.emplace_back(scene[1], settings.channels).view());
  }
  const std::optional<Eigen::Matrix4d> start = toPose(guess, "guess");
  const Calibration result = interruptibly([&] { return calibrate(views, settings.options, start); });
  nb::list told;
  for (const Calibration::Scene& scene : result.scenes)
    told.append(nb::make_tuple(scene.used, toString(scene.status), scene.message));
  return nb::make_tuple(toPython(result), told);
}

nb::dict deviationsOf(nb::handle source, nb::handle target, nb::handle transform, std::optional<double> tolerance,
                      int threads) {
  const Lent from(source, {});
  const Lent to(target, {});
  const io::CloudFile* file = nb::isinstance<io::CloudFile>(target) ? nb::cast<const io::CloudFile*>(target) : nullptr;
  const Eigen::Matrix4d pose = toSimilarity(transform, "transform").value_or(Eigen::Matrix4d::Identity());
  const Deviations found = interruptibly([&] {
    return file != nullptr && !file->faces.empty()
               ? measureDeviations(from.view(), to.view(), file->faces, pose, threads)
               : measureDeviations(from.view(), to.view(), pose, threads);
  });
  nb::dict fields;
  fields["distances"] =
      toColumns({Column::of(found.distances.data())}, found.distances.size(), true, ScalarType::Float32);
  fields["measured"] = found.measured;
  for (const auto& [name, value] : {std::pair("mean", found.mean),
                                    {"rms", found.rms},
                                    {"min", found.min},
                                    {"max", found.max},
                                    {"p50", found.p50},
                                    {"p95", found.p95},
                                    {"p99", found.p99}})
    fields[name] = value;
  fields["tolerance"] = tolerance;
  fields["within"] = tolerance ? std::optional(found.shareWithin(*tolerance)) : std::nullopt;
  return fields;
}

io::CloudFile withTriangles(io::CloudFile vertices, nb::handle triangles) {
  const Eigen::MatrixXd corners = toMatrix(triangles, "the triangles", -1, 3);
  io::detail::Polygons polygons;
  for (Eigen::Index i = 0; i < corners.rows(); ++i) {
    polygons.corners.insert(polygons.corners.end(), {corners(i, 0), corners(i, 1), corners(i, 2)});
    polygons.ends.push_back(polygons.corners.size());
  }
  try {
    io::detail::addFaces(polygons, vertices);
  } catch (const io::detail::FormatError& error) {
    throw std::invalid_argument(std::string("the mesh is broken: ") + error.what());
  }
  return vertices;
}

}  // namespace

void bindMeasuring(nb::module_& module) {
  module.def("calibrate", calibrateScenes, nb::arg(), nb::arg().none(), nb::arg());
  module.def("deviations", deviationsOf, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg());
  module.def("with_triangles", withTriangles);
}

}  // namespace mcreg::python
