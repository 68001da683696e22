#pragma once

#include <mcreg/slam/localizer.h>
#include <mcreg/slam/slam.h>

#include <mutex>
#include <variant>

#include "core/frame_tree.h"

namespace mcreg::detail {

enum class RobotMode { Odometry, Mapping, Localization };

struct RobotOptions {
  RobotMode mode = RobotMode::Odometry;
  /// There is no frame for the map: odom jumps at a closure, and the odometry that is given is the sensor's.
  bool has_one_frame = false;
  std::string map_frame = "map";
  std::string odom_frame = "odom";
  std::string base_frame;            ///< Empty for the one that the transforms suggest.
  double transform_tolerance = 0.5;  ///< Seconds for which the map's transform holds after its scan.
  slam::SlamOptions slam;
  slam::SavedMap earlier;  ///< For mapping to go on with; may be empty.
  std::function<slam::Localizer(const slam::OdometryOptions&)> make_localizer;
};

/// The pose of one frame in another.
struct FramePose {
  std::string parent;
  std::string child;
  double time;
  Pose pose;
  Matrix6d covariance = Matrix6d::Zero();
};

/// What a robot publishes after a scan.
struct RobotState {
  slam::Estimate estimate;
  FramePose odometry;
  Vector6d twist;  ///< In the axes of odometry's child, and ordered as a velocity in Estimate.
  Matrix6d twist_covariance;
  std::optional<FramePose> in_map;    ///< The base, once the run has its place in the map.
  std::vector<FramePose> transforms;  ///< Those that nobody else gives.
  std::vector<std::string> notes;     ///< Those that are new.
};

/// Odometry, mapping or localization among a robot's frames, by REP 105. It is all of a ROS node but the messages.
/// One thread calls addScan(). The other functions may be called from any thread, and never make that one wait for a
/// map.
class Robot {
 public:
  /// Throws std::invalid_argument on a setting that makes no sense.
  explicit Robot(RobotOptions options);

  /// As FrameTree::add(). Those that this has published itself are passed over.
  void addTransform(const std::string& parent, const std::string& child, const Eigen::Matrix4d& pose,
                    std::optional<double> time);
  void addImu(const std::string& frame, const slam::ImuSample& sample);
  /// The pose of `frame` by the wheels. Without these, the transforms from the frame odom serve.
  void addWheels(const std::string& frame, double time, const Eigen::Matrix4d& pose);
  /// That of the base, in `frame`. Throws std::invalid_argument unless that is the map's.
  void setPose(const std::string& frame, const slam::PoseGuess& guess);
  /// Forgets the run, and goes back to the map that it started with. The frame odom stays where it is.
  void reset();

  /// Throws std::invalid_argument, as when no transform leads to the base yet.
  RobotState addScan(const std::string& frame, slam::Frame scan);

  /// The local map of odometry, or the whole one of mapping, in worldFrame(). Empty in localization.
  ChannelCloud map();
  const std::string& worldFrame() const;
  /// Calls `use` with the mapper, if there is one yet. Returns whether there is.
  bool withSlam(const std::function<void(const slam::Slam&)>& use);

 private:
  /// From the first scan to a reset.
  struct Run {
    std::variant<slam::Odometry, slam::Slam, slam::Localizer> estimator;
    std::string base;
    Pose mount;       ///< The sensor in the base's frame.
    Pose odom_start;  ///< The base at the first scan, in the frame odom.
    std::optional<double> last_time{};
    std::size_t notes_told = 0;
  };

  std::shared_ptr<Run> startRun(const std::string& sensor, double time);
  std::optional<Prior> wheelMotion(const std::string& sensor, double from, double to) const;
  RobotState describe(const Run& run, const slam::Estimate& estimate, double time, bool is_placed) const;
  void addTransformsTo(RobotState& state, const Run& run, const Pose& in_odom);
  std::shared_ptr<Run> presentRun();

  const RobotOptions options_;
  std::mutex tracking_mutex_;  ///< Held while a scan is tracked.
  std::mutex maps_mutex_;      ///< Held while the mapper is asked.

  std::mutex mutex_;  ///< Guards all that follows.
  std::shared_ptr<Run> run_;
  FrameTree tree_;
  std::deque<FramePose> published_;
  std::deque<slam::ImuSample> imu_;
  std::string imu_frame_;
  PoseHistory wheels_;
  std::string wheels_frame_;
  bool has_wheel_topic_ = false;
  std::optional<slam::PoseGuess> guess_;
  std::optional<Pose> last_in_odom_;
};

}  // namespace mcreg::detail
