#include <mcreg/io/maps.h>
#include <mcreg/slam/localizer.h>

#include "bindings/clouds.h"
#include "bindings/pictures.h"
#include "cli/imu_summary.h"
#include "cli/sequence_map.h"
#include "cli/sequence_report.h"
#include "slam/map_contents.h"

namespace mcreg::python {
namespace {

/// Odometry, Slam or Localizer, with the channels that it was told to use.
template <typename Estimator>
struct Tracking {
  Estimator estimator;
  ChannelChoice channels;
  std::size_t first_id = 0;  ///< As in cli::SequenceRun.

  nb::tuple add(nb::handle cloud, double time, nb::handle wheel_motion, nb::handle wheel_covariance,
                nb::handle attitude, double attitude_sigma, nb::handle angular_rate, nb::handle received,
                nb::handle pictures) {
    Lent scan(cloud, channels);
    slam::Frame frame{scan.view(),
                      time,
                      std::nullopt,
                      toPrior(wheel_motion, "wheel_motion", wheel_covariance, "wheel_covariance"),
                      toAttitude(attitude, "attitude"),
                      attitude_sigma};
    if (!angular_rate.is_none()) frame.angular_rate = toMatrix(angular_rate, "angular_rate", 3, 1);
    if (!received.is_none()) frame.received = nb::cast<double>(received);
    if (!channels.none) frame.pictures = toPictures(pictures);
    const slam::Estimate e = withoutGil([&] {
      frame.point_times = scan.pointTimes(time);
      return estimator.add(frame);
    });
    return nb::make_tuple(toArray(e.pose), toArray(e.covariance), e.trusted, toString(e.status), e.message, e.keyframe,
                          toArray(e.velocity), toArray(e.step_covariance), time, toArray(e.odometry_pose));
  }

  /// A row for each sample: time, three angular rates, three accelerations.
  void addImu(const std::vector<std::array<double, 7>>& rows) {
    for (const auto& [time, wx, wy, wz, ax, ay, az] : rows) estimator.addImu({time, {wx, wy, wz}, {ax, ay, az}});
  }

  nb::tuple imu() const {
    const slam::ImuReport r = estimator.imu();
    return nb::make_tuple(r.scans, toArray(r.pose), r.time_offset, toArray(r.gravity), toArray(r.gyroscope_bias),
                          toArray(r.accelerometer_bias), r.gyroscope_noise, r.accelerometer_noise, toTexts(r.notes));
  }
};

nb::tuple drivabilityOf(const Tracking<slam::Slam>& tracking) {
  const slam::DrivabilityMap map = withoutGil([&] { return tracking.estimator.drivability(); });
  const nb::object cells = newArray<std::uint8_t>({map.height, map.width}, [&](std::uint8_t* to) {
    for (const slam::Drivability cell : map.cells) *to++ = static_cast<std::uint8_t>(cell);
  });
  return nb::make_tuple(cells, map.resolution, nb::make_tuple(map.origin.x(), map.origin.y()));
}

template <typename Estimator>
nb::dict denseMapOf(const Tracking<Estimator>& tracking) {
  return toCloud(withoutGil([&] { return tracking.estimator.denseMap(); }));
}

/// `steps` has a mcreg._slam.Step for each scan.
cli::SequenceRun runOf(const nb::list& steps) {
  cli::SequenceRun run;
  for (const nb::handle step : steps) {
    run.trajectory.poses.emplace_back(toMatrix(step.attr("pose"), "pose", 4, 4));
    run.trajectory.times.push_back(nb::cast<double>(step.attr("time")));
    run.rows.push_back({"scan " + std::to_string(run.rows.size()), Status::NotRun, nb::cast<bool>(step.attr("trusted")),
                        nb::cast<std::string>(step.attr("message"))});
    run.traces.push_back(
        {toMatrix(step.attr("velocity"), "velocity", 6, 1), Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()});
    run.keyframes += nb::cast<bool>(step.attr("keyframe")) ? 1 : 0;
  }
  return run;
}

void addMaps(const slam::Odometry& odometry, cli::SequenceRun& run) { run.map = odometry.localMap(); }
void addMaps(const slam::Localizer& /*localizer*/, cli::SequenceRun& /*run*/) {}

void addMaps(const slam::Slam& slam, cli::SequenceRun& run) {
  run.trajectory.poses = slam.poses();
  run.map = slam.map();
  run.graph = slam.graph();
  try {
    run.drivability = slam.drivability();
  } catch (const std::length_error& error) {
    run.notes.emplace_back(error.what());
  }
}

/// `map` may be None, for the estimator's own.
template <typename Estimator>
std::string reportRun(const Tracking<Estimator>& tracking, const std::string& title, const nb::list& steps,
                      nb::handle map) {
  cli::SequenceRun run = runOf(steps);
  run.first_id = tracking.first_id;
  std::optional<Lent> given;
  if (!map.is_none()) given.emplace(map, ChannelChoice());
  return withoutGil([&] {
    run.imu = tracking.estimator.imu();
    run.notes = tracking.estimator.notes();
    run.notes.insert(run.notes.end(), run.imu.notes.begin(), run.imu.notes.end());
    addMaps(tracking.estimator, run);
    if (run.trajectory.poses.size() != run.rows.size())
      throw std::invalid_argument("the report needs an estimate for each scan");
    if (given) run.map = cli::thinned(given->view());
    cli::TextRows facts = cli::factsOf(run);
    for (const cli::Words& row : cli::imuFacts("The IMU", run.imu)) facts.push_back(row);
    cli::Report report(title, cli::verdictOf(run) + ".", run.trusted() == run.rows.size(),
                       "mcreg." + title + "().add(scan)");
    report.addNotes(run.notes);
    report.addTable("Result", facts);
    cli::drawSequence(run, !cli::looksAlongZ(run.map), report);
    return report.encode({}).contents;
  });
}

template <typename Estimator>
nb::class_<Tracking<Estimator>> bindTracking(nb::module_& module, const char* name) {
  const auto optional = nb::arg().none();
  return nb::class_<Tracking<Estimator>>(module, name)
      .def("add", &Tracking<Estimator>::add, nb::arg(), nb::arg(), optional, optional, optional, nb::arg(), optional,
           optional, nb::arg())
      .def("notes", [](const Tracking<Estimator>& self) { return toTexts(self.estimator.notes()); })
      .def("report", reportRun<Estimator>, nb::arg(), nb::arg(), optional)
      .def("add_imu", &Tracking<Estimator>::addImu)
      .def("imu", &Tracking<Estimator>::imu);
}

/// For an estimator that can be in a map from before.
template <typename Estimator>
nb::class_<Tracking<Estimator>> bindPlacing(nb::module_& module, const char* name) {
  const auto set_pose = [](Tracking<Estimator>& self, nb::handle pose, nb::handle covariance) {
    slam::PoseGuess guess{toMatrix(pose, "pose", 4, 4)};
    if (!covariance.is_none()) guess.covariance = toMatrix(covariance, "covariance", 6, 6);
    self.estimator.setPose(guess);
  };
  return bindTracking<Estimator>(module, name)
      .def("set_pose", set_pose, nb::arg(), nb::arg().none())
      .def("start", [](const Tracking<Estimator>& self) {
        const std::optional<Eigen::Matrix4d> start = self.estimator.start();
        return start ? toArray(*start) : nb::none();
      });
}

Tracking<slam::Slam> loadSlam(const std::filesystem::path& folder, const nb::dict& keywords) {
  Settings<slam::SlamOptions> settings(keywords);
  const slam::SavedMap map = withoutGil([&] { return io::loadMap(folder); });
  if (!keywords.contains("method")) settings.options.odometry.registration.method = map.contents->method;
  return {withoutGil([&] { return slam::Slam(map, settings.options); }), settings.channels, map.contents->scans};
}

Tracking<slam::Localizer> loadLocalizer(const std::filesystem::path& path, const nb::dict& keywords) {
  const Settings<slam::OdometryOptions> settings(keywords);
  return {withoutGil([&] { return cli::EarlierMap(path, settings.channels.names).localizer(settings.options); }),
          settings.channels};
}

}  // namespace

void bindSlam(nb::module_& module) {
  using Odometry = Tracking<slam::Odometry>;
  bindTracking<slam::Odometry>(module, "Odometry")
      .def("__init__",
           [](Odometry* self, const nb::dict& keywords) {
             const Settings<slam::OdometryOptions> settings(keywords);
             new (self) Odometry{slam::Odometry(settings.options), settings.channels};
           })
      .def("dense_map", denseMapOf<slam::Odometry>)
      .def("map", [](const Odometry& self) { return toCloud(withoutGil([&] { return self.estimator.localMap(); })); });

  using Slam = Tracking<slam::Slam>;
  bindPlacing<slam::Slam>(module, "Slam")
      .def_static("load", loadSlam)
      .def("save",
           [](const Slam& self, const std::filesystem::path& folder) {
             withoutGil([&] { cli::saveMaps(self.estimator, folder); });
           })
      .def("__init__",
           [](Slam* self, const nb::dict& keywords) {
             const Settings<slam::SlamOptions> settings(keywords);
             new (self) Slam{slam::Slam(settings.options), settings.channels};
           })
      .def("optimize", [](Slam& self) { withoutGil([&] { self.estimator.optimize(); }); })
      .def("poses", [](const Slam& self) { return toArray(withoutGil([&] { return self.estimator.poses(); })); })
      .def("map", [](const Slam& self) { return toCloud(withoutGil([&] { return self.estimator.map(); })); })
      .def("dense_map", denseMapOf<slam::Slam>)
      .def("g2o", [](const Slam& self) { return withoutGil([&] { return io::formatG2o(self.estimator.graph()); }); })
      .def("drivability", drivabilityOf);

  using Localizer = Tracking<slam::Localizer>;
  bindPlacing<slam::Localizer>(module, "Localizer")
      .def_static("load", loadLocalizer)
      .def("__init__", [](Localizer* self, nb::handle cloud, const nb::dict& keywords) {
        const Settings<slam::OdometryOptions> settings(keywords);
        const Lent map(cloud, settings.channels);
        new (self)
            Localizer{withoutGil([&] { return slam::Localizer(map.view(), settings.options); }), settings.channels};
      });
}

}  // namespace mcreg::python
