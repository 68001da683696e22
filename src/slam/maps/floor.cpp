#include "slam/maps/floor.h"

#include <mcreg/segmentation/ground_model.h>

namespace mcreg::detail {
namespace {

constexpr double kFloorCell = 0.05;  // Metres.

/// A sample of a view's points, in metres from its sensor.
PointList pointsInMetres(const LazyScan& view, double unit, std::size_t count) {
  PointList points = sampleValid(view.cloud(), count);
  for (Eigen::Vector3d& point : points) point = (point - view.cloud().sensor) / unit;
  return points;
}

/// Takes those points into the world, in metres.
Pose poseInMetres(const Keyframe& view, double unit) {
  Pose pose = view.pose;
  pose.translation() = view.pose * view.scan->cloud().sensor / unit;
  return pose;
}

GroundPlane movedPlane(const Pose& pose, const GroundPlane& plane) {
  const Eigen::Vector3d normal = pose.linear() * plane.normal;
  return {normal, plane.height - normal.dot(pose.translation())};
}

/// Of the level planes that single views show, the one that most of the run's points lie on, with next to none under
/// it.
std::optional<GroundPlane> findFloor(const std::vector<Keyframe>& views, const std::optional<Eigen::Vector3d>& up,
                                     const GroundOptions& options, double unit) {
  constexpr std::size_t kMostViews = 64;
  constexpr double kMostBelow = 0.03;  // The share of the points, for reflections and a step down.
  PointList all;
  std::vector<GroundPlane> candidates;
  for (const std::uint32_t k : evenSample(views.size(), kMostViews)) {
    const PointList points = pointsInMetres(*views[k].scan, unit, 2048);
    const Pose pose = poseInMetres(views[k], unit);
    for (const Eigen::Vector3d& point : points) all.push_back(pose * point);
    const PointList upright = {-Eigen::Vector3d::UnitY(), {0, -std::cos(kSteepestGround), -std::sin(kSteepestGround)}};
    for (const Eigen::Vector3d& vertical : up ? PointList{pose.linear().transpose() * *up} : upright) {
      if (const std::optional<GroundPlane> plane = findGroundPlane(points, vertical, options.sensor_height))
        candidates.push_back(movedPlane(pose, *plane));
    }
  }
  std::optional<GroundPlane> best;
  std::size_t most = 0;
  for (const GroundPlane& plane : candidates) {
    std::size_t on = 0;
    double below = 0;
    for (const Eigen::Vector3d& point : all) {
      const double height = plane.normal.dot(point) + plane.height;
      on += std::abs(height) < kOnGround / 3 ? 1 : 0;
      below += height < -kOnGround ? 1 : 0;
    }
    if (on <= most || below > kMostBelow * static_cast<double>(all.size())) continue;
    most = on;
    best = plane;
  }
  return best;
}

/// The run drifts against the floor. So a view that shows much of it has its own say.
GroundPlane floorInView(const GroundPlane& expected, const PointList& points) {
  constexpr double kMostTilt = 3 * kDegree;
  std::optional<GroundPlane> own = expected;
  PointList on;
  for (int round = 0; round < 3 && own; ++round) {
    on.clear();
    std::copy_if(points.begin(), points.end(), std::back_inserter(on), [&](const Eigen::Vector3d& point) {
      return std::abs(own->normal.dot(point) + own->height) < kOnGround / (round + 1);
    });
    own = refineGround(*own, on);
  }
  const bool agrees = own && own->normal.dot(expected.normal) > std::cos(kMostTilt);
  return agrees && 5 * on.size() > points.size() ? *own : expected;
}

}  // namespace

bool isCameraView(const CloudView& scan) {
  constexpr double kWidestAngle = 75 * kDegree;  // From the axis.
  const PointList points = sampleValid(scan, 512);
  return std::all_of(points.begin(), points.end(), [&](const Eigen::Vector3d& point) {
    return (point - scan.sensor).normalized().z() > std::cos(kWidestAngle);
  });
}

std::vector<Terrain> surveyFloor(const std::vector<Keyframe>& views, const std::optional<Eigen::Vector3d>& up,
                                 const GroundOptions& options, double cell) {
  const double unit = unitsPerMetre(views[0].scan->extent(), options);
  const std::optional<GroundPlane> floor = findFloor(views, up, options, unit);
  if (!floor) return {};
  // The ground's threshold allows for kerbs and grass. A floor is smoother, and a robot on it has smaller wheels.
  const double threshold = unit * options.threshold / 3;
  std::vector<Terrain> terrains;
  for (const Keyframe& view : views) {
    const CloudView& cloud = view.scan->cloud();
    const GroundPlane plane =
        floorInView(movedPlane(poseInMetres(view, unit).inverse(), *floor), pointsInMetres(*view.scan, unit, 2048));
    const Pose to_level = Eigen::Translation3d(0, 0, unit * plane.height) * Pose(levelling(attitudeOf(plane.normal))) *
                          Eigen::Translation3d(-cloud.sensor);
    const auto read = [&](std::size_t first, std::size_t count, Rows block) {
      for (std::size_t i = 0; i < count; ++i) {
        const Eigen::Vector3d point = to_level * positionAt(cloud, first + i);
        GroundLabel label = point.z() < threshold ? GroundLabel::Ground : GroundLabel::Obstacle;
        if (point.z() > unit * options.vehicle_height) label = GroundLabel::Overhang;
        block[0][i] = point.z() < -threshold ? kNaN : static_cast<float>(point.x());
        block[1][i] = static_cast<float>(point.y());
        block[2][i] = static_cast<float>(label);
      }
    };
    terrains.push_back(terrainOf(to_level.inverse(), cell > 0 ? cell : kFloorCell * unit, cloud.size, read));
  }
  return terrains;
}

}  // namespace mcreg::detail
