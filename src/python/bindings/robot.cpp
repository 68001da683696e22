// A robot's frames, and the logic of the ROS node.
#include "slam/robot/robot.h"

#include <mcreg/core/result.h>

#include "bindings/clouds.h"
#include "cli/sequence_map.h"
#include "io/maps/parsers.h"
#include "slam/map_contents.h"

namespace mcreg::python {
namespace {

using detail::FramePose;
using detail::FrameTree;
using detail::Pose;
using Numbers7 = std::array<double, 7>;

/// From x, y, z and a quaternion x, y, z, w. It is not rigid if that has no length, as before a node has started.
Eigen::Matrix4d fromNumbers(const Numbers7& v) {
  const Eigen::Quaterniond turn(v[6], v[3], v[4], v[5]);
  if (!(turn.norm() > 1e-6)) return Eigen::Matrix4d::Zero();
  return (Eigen::Translation3d(v[0], v[1], v[2]) * turn.normalized()).matrix();
}

nb::object toTuple(const FramePose& p) {
  const Eigen::Vector3d t = p.pose.translation();
  const Eigen::Quaterniond q(p.pose.linear());
  return nb::make_tuple(p.parent, p.child, p.time, Numbers7{t.x(), t.y(), t.z(), q.x(), q.y(), q.z(), q.w()},
                        toArray(toRosOrder(p.covariance)));
}

/// The robot, with the map that it starts from.
struct RobotWithMap {
  std::shared_ptr<cli::EarlierMap> map;
  ChannelChoice channels;
  std::unique_ptr<detail::Robot> robot;
};

void makeRobot(RobotWithMap* self, const std::string& mode, const nb::dict& node, const nb::dict& keywords) {
  const Settings<slam::SlamOptions> settings(keywords);
  detail::RobotOptions options;
  options.mode = mode == "odometry"  ? detail::RobotMode::Odometry
                 : mode == "mapping" ? detail::RobotMode::Mapping
                                     : detail::RobotMode::Localization;
  options.has_one_frame = nb::cast<bool>(node["has_one_frame"]);
  options.map_frame = nb::cast<std::string>(node["map_frame"]);
  options.odom_frame = nb::cast<std::string>(node["odom_frame"]);
  options.base_frame = nb::cast<std::string>(node["base_frame"]);
  options.transform_tolerance = nb::cast<double>(node["transform_tolerance"]);
  options.slam = settings.options;
  const auto path = nb::cast<std::filesystem::path>(node["map"]);
  const bool has_map = !nb::cast<std::string>(node["map"]).empty();
  std::shared_ptr<cli::EarlierMap> map;
  if (has_map && options.mode == detail::RobotMode::Mapping) {
    options.earlier = io::loadMap(path);
    if (!keywords.contains("method")) options.slam.odometry.registration.method = options.earlier.contents->method;
  } else if (has_map) {
    map = std::make_shared<cli::EarlierMap>(path, settings.channels.names);
    options.make_localizer = [map](const slam::OdometryOptions& odometry) { return map->localizer(odometry); };
  }
  new (self) RobotWithMap{map, settings.channels, std::make_unique<detail::Robot>(options)};
}

nb::tuple addScan(RobotWithMap& self, const std::string& frame, nb::handle cloud, double time, double received) {
  Lent scan(cloud, self.channels);
  const detail::RobotState s = withoutGil([&] {
    slam::Frame given;
    given.cloud = scan.view();
    given.time = time;
    given.point_times = scan.pointTimes(time);
    given.received = received;
    return self.robot->addScan(frame, given);
  });
  nb::list transforms;
  for (const FramePose& transform : s.transforms) transforms.append(toTuple(transform));
  const Vector6d twist = (Vector6d() << s.twist.tail<3>(), s.twist.head<3>()).finished();
  return nb::make_tuple(s.estimate.trusted, s.estimate.message, toTuple(s.odometry), toArray(twist),
                        toArray(toRosOrder(s.twist_covariance)), s.in_map ? toTuple(*s.in_map) : nb::none(), transforms,
                        toTexts(s.notes));
}

/// The occupancy in percent or -1, the cell, and the origin's x, y and yaw.
nb::object gridOf(RobotWithMap& self) {
  io::detail::OccupancyFile file;
  withoutGil([&] {
    if (self.map && !self.map->occupancy().empty()) file = io::detail::readOccupancyFile(self.map->occupancy());
    self.robot->withSlam([&](const slam::Slam& slam) { file.grid = slam.drivability(); });
  });
  const slam::DrivabilityMap& grid = file.grid;
  if (grid.cells.empty()) return nb::none();
  const nb::object cells = newArray<std::int8_t>({grid.height, grid.width}, [&](std::int8_t* to) {
    constexpr std::int8_t kOccupancy[] = {-1, 0, 0, 100};  // In the order of Drivability.
    for (const slam::Drivability cell : grid.cells) *to++ = kOccupancy[static_cast<int>(cell)];
  });
  return nb::make_tuple(cells, grid.resolution, grid.origin.x(), grid.origin.y(), file.yaw);
}

}  // namespace

void bindRobot(nb::module_& module) {
  const auto optional = nb::arg().none();
  nb::class_<FrameTree>(module, "FrameTree")
      .def(nb::init<>())
      .def(
          "add",
          [](FrameTree& self, const std::string& parent, const std::string& child, const Numbers7& pose,
             std::optional<double> time) { self.add(parent, child, fromNumbers(pose), time); },
          nb::arg(), nb::arg(), nb::arg(), optional)
      .def("pose",
           [](const FrameTree& self, const std::string& frame, const std::string& within) {
             const std::optional<Pose> pose = self.pose(frame, within);
             return pose ? toArray(pose->matrix()) : nb::none();
           })
      .def("moves", &FrameTree::moves)
      .def("base_of", &FrameTree::baseOf)
      .def("names", &FrameTree::names);

  nb::class_<RobotWithMap>(module, "Robot")
      .def("__init__", makeRobot)
      .def(
          "add",
          [](RobotWithMap& self, const std::string& parent, const std::string& child, const Numbers7& pose,
             std::optional<double> time) { self.robot->addTransform(parent, child, fromNumbers(pose), time); },
          nb::arg(), nb::arg(), nb::arg(), optional)
      .def("add_imu",
           [](RobotWithMap& self, const std::string& frame, const Numbers7& v) {
             self.robot->addImu(frame, {v[0], {v[1], v[2], v[3]}, {v[4], v[5], v[6]}});
           })
      .def("add_wheels", [](RobotWithMap& self, const std::string& frame, double time,
                            const Numbers7& pose) { self.robot->addWheels(frame, time, fromNumbers(pose)); })
      .def("set_pose",
           [](RobotWithMap& self, const std::string& frame, const Numbers7& pose, nb::handle covariance) {
             // Swapping the two halves is its own inverse.
             self.robot->setPose(frame, {fromNumbers(pose), toRosOrder(toMatrix(covariance, "the covariance", 6, 6))});
           })
      .def("add_scan", addScan)
      .def("reset", [](RobotWithMap& self) { withoutGil([&] { self.robot->reset(); }); })
      .def("world_frame", [](const RobotWithMap& self) { return self.robot->worldFrame(); })
      .def("map",
           [](RobotWithMap& self) {
             return toCloud(withoutGil([&] { return self.map ? self.map->sample() : self.robot->map(); }));
           })
      .def("grid", gridOf)
      .def("save", [](RobotWithMap& self, const std::filesystem::path& folder) {
        return withoutGil(
            [&] { return self.robot->withSlam([&](const slam::Slam& slam) { cli::saveMaps(slam, folder); }); });
      });
}

}  // namespace mcreg::python
