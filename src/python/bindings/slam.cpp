#include <mcreg/io/maps.h>
#include <mcreg/slam/localizer.h>

#include "bindings/clouds.h"

namespace mcreg::python {
namespace {

/// Odometry, Slam or Localizer, with the channels that it was told to use.
template <typename Estimator>
struct Tracking {
  Estimator estimator;
  ChannelChoice channels;

  nb::tuple add(nb::handle cloud, double time, nb::handle wheel_motion, nb::handle wheel_covariance,
                nb::handle attitude, double attitude_sigma, nb::handle angular_rate, nb::handle received) {
    Lent scan(cloud, channels);
    slam::Frame frame{scan.view(),
                      time,
                      std::nullopt,
                      toPrior(wheel_motion, "wheel_motion", wheel_covariance, "wheel_covariance"),
                      toAttitude(attitude, "attitude"),
                      attitude_sigma};
    if (!angular_rate.is_none()) frame.angular_rate = toMatrix(angular_rate, "angular_rate", 3, 1);
    if (!received.is_none()) frame.received = nb::cast<double>(received);
    const slam::Estimate e = withoutGil([&] {
      frame.point_times = scan.pointTimes(time);
      return estimator.add(frame);
    });
    return nb::make_tuple(toArray(e.pose), toArray(e.covariance), e.trusted, toString(e.status), e.message, e.keyframe,
                          toArray(e.velocity), toArray(e.step_covariance));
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

template <typename Estimator>
nb::class_<Tracking<Estimator>> bindTracking(nb::module_& module, const char* name) {
  const auto optional = nb::arg().none();
  return nb::class_<Tracking<Estimator>>(module, name)
      .def("add", &Tracking<Estimator>::add, nb::arg(), nb::arg(), optional, optional, optional, nb::arg(), optional,
           optional)
      .def("notes", [](const Tracking<Estimator>& self) { return toTexts(self.estimator.notes()); })
      .def("add_imu", &Tracking<Estimator>::addImu)
      .def("imu", &Tracking<Estimator>::imu);
}

nb::tuple drivabilityOf(const Tracking<slam::Slam>& tracking) {
  const slam::DrivabilityMap map = withoutGil([&] { return tracking.estimator.drivability(); });
  const nb::object cells = newArray<std::uint8_t>({map.height, map.width}, [&](std::uint8_t* to) {
    for (const slam::Drivability cell : map.cells) *to++ = static_cast<std::uint8_t>(cell);
  });
  return nb::make_tuple(cells, map.resolution, nb::make_tuple(map.origin.x(), map.origin.y()));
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
      .def("map", [](const Odometry& self) { return toCloud(withoutGil([&] { return self.estimator.localMap(); })); });

  using Slam = Tracking<slam::Slam>;
  bindTracking<slam::Slam>(module, "Slam")
      .def("__init__",
           [](Slam* self, const nb::dict& keywords) {
             const Settings<slam::SlamOptions> settings(keywords);
             new (self) Slam{slam::Slam(settings.options), settings.channels};
           })
      .def("optimize", [](Slam& self) { withoutGil([&] { self.estimator.optimize(); }); })
      .def("poses", [](const Slam& self) { return toArray(self.estimator.poses()); })
      .def("map", [](const Slam& self) { return toCloud(withoutGil([&] { return self.estimator.map(); })); })
      .def("g2o", [](const Slam& self) { return io::formatG2o(self.estimator.graph()); })
      .def("drivability", drivabilityOf);

  using Localizer = Tracking<slam::Localizer>;
  bindTracking<slam::Localizer>(module, "Localizer")
      .def("__init__", [](Localizer* self, nb::handle cloud, const nb::dict& keywords) {
        const Settings<slam::OdometryOptions> settings(keywords);
        const Lent map(cloud, settings.channels);
        new (self)
            Localizer{withoutGil([&] { return slam::Localizer(map.view(), settings.options); }), settings.channels};
      });
}

}  // namespace mcreg::python
