#include "slam/robot/robot.h"

#include <mcreg/core/require.h>
#include <mcreg/core/statistics.h>

#include <utility>

#include "core/centred_copy.h"
#include "slam/pipeline.h"
#include "slam/tracking/wheel_noise.h"

namespace mcreg::detail {
namespace {

RobotOptions withPlainNames(RobotOptions options) {
  for (std::string* name : {&options.map_frame, &options.odom_frame, &options.base_frame}) *name = frameName(*name);
  return options;
}

template <typename Estimator>
constexpr bool kHasMap = !std::is_same_v<std::decay_t<Estimator>, slam::Odometry>;

}  // namespace

Robot::Robot(RobotOptions options) : options_(withPlainNames(std::move(options))) {
  require(!options_.odom_frame.empty() && options_.odom_frame != options_.base_frame,
          "odom_frame needs a name of its own");
  require(options_.has_one_frame || (!options_.map_frame.empty() && options_.map_frame != options_.odom_frame &&
                                     options_.map_frame != options_.base_frame),
          "map_frame needs a name of its own");
  requireNonNegative(options_.transform_tolerance, "the transform's tolerance");
  require(options_.mode != RobotMode::Localization || options_.make_localizer != nullptr, "localization needs a map");
  // The estimator waits for the first scan, which tells the mount. Its settings are checked now.
  const slam::Slam trial =
      options_.earlier.contents ? slam::Slam(options_.earlier, options_.slam) : slam::Slam(options_.slam);
}

void Robot::addTransform(const std::string& parent, const std::string& child, const Eigen::Matrix4d& pose,
                         std::optional<double> time) {
  const std::lock_guard lock(mutex_);
  const auto is_this = [&](const FramePose& own) {
    return std::abs(own.time - *time) < 1e-5 && own.child == child && (own.pose.matrix() - pose).norm() < 1e-6;
  };
  if (time && std::any_of(published_.rbegin(), published_.rend(), is_this)) return;
  tree_.add(parent, child, pose, time);
  if (!time || has_wheel_topic_ || options_.has_one_frame || frameName(parent) != options_.odom_frame || !isRigid(pose))
    return;
  if (wheels_frame_.empty()) wheels_frame_ = frameName(child);
  if (wheels_frame_ == frameName(child)) wheels_.add(*time, Pose(pose));
}

void Robot::addImu(const std::string& frame, const slam::ImuSample& sample) {
  constexpr std::size_t kMostSamples = 10'000;
  if (!std::isfinite(sample.time + sample.angular_rate.sum() + sample.acceleration.sum())) return;
  const std::lock_guard lock(mutex_);
  imu_frame_ = frame;
  if (imu_.size() == kMostSamples) imu_.pop_front();
  imu_.push_back(sample);
}

void Robot::addWheels(const std::string& frame, double time, const Eigen::Matrix4d& pose) {
  if (!isRigid(pose)) return;
  const std::lock_guard lock(mutex_);
  if (!std::exchange(has_wheel_topic_, true)) wheels_ = {};
  wheels_frame_ = frameName(frame);
  wheels_.add(time, Pose(pose));
}

void Robot::setPose(const std::string& frame, const slam::PoseGuess& guess) {
  if (!frame.empty() && frameName(frame) != options_.map_frame)
    throw std::invalid_argument("it is in the frame \"" + frame + "\", and must be in \"" + options_.map_frame + '"');
  require(options_.mode == RobotMode::Localization || options_.earlier.contents,
          "there is no map from before to place it in");
  validate(guess);
  const std::lock_guard lock(mutex_);
  guess_ = guess;
}

void Robot::reset() {
  std::shared_ptr<Run> ended;  // It is destroyed without the lock, since its thread must end first.
  const std::lock_guard lock(mutex_);
  ended.swap(run_);
  guess_.reset();
}

std::shared_ptr<Robot::Run> Robot::presentRun() {
  const std::lock_guard lock(mutex_);
  return run_;
}

std::shared_ptr<Robot::Run> Robot::startRun(const std::string& sensor, double time) {
  std::unique_lock lock(mutex_);
  std::string base = options_.base_frame;
  if (base.empty()) base = options_.has_one_frame ? sensor : tree_.baseOf(sensor);
  const std::optional<Pose> mount = tree_.pose(sensor, base, time);
  if (!mount) throw std::invalid_argument("no transform leads from \"" + base + "\" to \"" + sensor + "\" yet");
  slam::SlamOptions options = options_.slam;
  if (base != sensor) options.odometry.mount = mount->matrix();
  if (const auto imu = tree_.pose(imu_frame_, sensor, time); imu && !imu_frame_.empty())
    options.odometry.imu_pose = imu->matrix();
  const std::optional<Pose> by_others =
      options_.has_one_frame ? std::nullopt : tree_.pose(base, options_.odom_frame, time);
  const Pose start = last_in_odom_.value_or(by_others.value_or(Pose::Identity()));
  lock.unlock();

  const auto make = [&]() -> decltype(Run::estimator) {
    if (options_.mode == RobotMode::Odometry) return slam::Odometry(options.odometry);
    if (options_.mode == RobotMode::Localization) return options_.make_localizer(options.odometry);
    return options_.earlier.contents ? slam::Slam(options_.earlier, options) : slam::Slam(options);
  };
  auto run = std::make_shared<Run>(Run{make(), base, *mount, start});
  lock.lock();
  run_ = run;
  return run;
}

std::optional<Prior> Robot::wheelMotion(const std::string& sensor, double from, double to) const {
  constexpr double kSlack = 0.03;  // Seconds by which the wheels may lag.
  const std::optional<Pose> mount = tree_.pose(sensor, wheels_frame_, to);
  const std::optional<Pose> before = wheels_.at(from, kSlack);
  const std::optional<Pose> after = wheels_.at(to, kSlack);
  if (!mount || !before || !after) return std::nullopt;
  return withWheelNoise((*before * *mount).inverse() * *after * *mount);
}

RobotState Robot::addScan(const std::string& frame, slam::Frame scan) {
  const std::lock_guard tracking(tracking_mutex_);
  std::shared_ptr<Run> run = presentRun();
  if (!run) run = startRun(frameName(frame), scan.time);

  std::unique_lock lock(mutex_);
  const std::deque<slam::ImuSample> samples = std::exchange(imu_, {});
  const std::optional<slam::PoseGuess> guess = std::exchange(guess_, std::nullopt);
  if (run->last_time) scan.wheel_motion = wheelMotion(frameName(frame), *run->last_time, scan.time);
  lock.unlock();

  const auto track = [&](auto& estimator) {
    for (const slam::ImuSample& sample : samples) estimator.addImu(sample);
    bool is_placed = false;
    if constexpr (kHasMap<decltype(estimator)>) {
      if (guess) estimator.setPose(*guess);
      is_placed = estimator.start().has_value();  // Asked first: in live mode, the map may answer at any time.
    }
    const slam::Estimate estimate = estimator.add(scan);
    RobotState state = describe(*run, estimate, scan.time, is_placed || estimate.pose != estimate.odometry_pose);
    const std::vector<std::string> notes = estimator.notes();
    for (; run->notes_told < notes.size(); ++run->notes_told) state.notes.push_back(notes[run->notes_told]);
    return state;
  };
  RobotState state = std::visit(track, run->estimator);
  if (options_.has_one_frame) state.odometry.child = frame;
  run->last_time = scan.time;
  addTransformsTo(state, *run,
                  run->odom_start * Pose(options_.has_one_frame ? state.estimate.pose : state.estimate.odometry_pose));
  return state;
}

RobotState Robot::describe(const Run& run, const slam::Estimate& estimate, double time, bool is_placed) const {
  constexpr double kUnknownVariance = 1e6;
  const Pose in_world(estimate.pose);
  const Pose child = options_.has_one_frame ? run.mount : Pose::Identity();  // In the base's frame.
  const Pose in_odom = run.odom_start * (options_.has_one_frame ? in_world : Pose(estimate.odometry_pose));
  const Matrix6d to_child = axesChange(child.linear().transpose()) * pivotShift(child.translation());
  const Matrix6d from_world = to_child * axesChange(in_world.linear().transpose());
  const Matrix6d to_odom = axesChange((in_odom * child).linear()) * from_world;

  RobotState state;
  state.estimate = estimate;
  state.odometry = {options_.odom_frame, run.base, time, in_odom * child,
                    to_odom * estimate.covariance * to_odom.transpose()};
  state.twist = to_child * estimate.velocity;
  const double seconds = time - run.last_time.value_or(time);
  state.twist_covariance = kUnknownVariance * Matrix6d::Identity();
  if (seconds > 0)
    state.twist_covariance = from_world * estimate.step_covariance * from_world.transpose() / square(seconds);
  if (is_placed && !options_.has_one_frame && options_.mode != RobotMode::Odometry)
    state.in_map = {options_.map_frame, run.base, time, in_world, estimate.covariance};
  return state;
}

/// A frame has one parent. So each transform goes to the root of the robot's tree, and none is given that others give.
void Robot::addTransformsTo(RobotState& state, const Run& run, const Pose& in_odom) {
  constexpr std::size_t kMostRemembered = 256;
  const double time = state.odometry.time;
  const std::lock_guard lock(mutex_);
  last_in_odom_ = in_odom;
  const std::string root = tree_.ancestors(run.base).back();
  const std::optional<Pose> by_others = tree_.pose(run.base, options_.odom_frame, time);
  if (!by_others && root != options_.map_frame && !root.empty())
    state.transforms.push_back({options_.odom_frame, root, time, in_odom * *tree_.pose(root, run.base, time)});
  if (state.in_map && root != options_.map_frame && tree_.ancestors(options_.odom_frame).size() == 1) {
    state.transforms.push_back({options_.map_frame, options_.odom_frame, time + options_.transform_tolerance,
                                state.in_map->pose * by_others.value_or(in_odom).inverse()});
  }
  published_.insert(published_.end(), state.transforms.begin(), state.transforms.end());
  while (published_.size() > kMostRemembered) published_.pop_front();
}

const std::string& Robot::worldFrame() const {
  return options_.has_one_frame || options_.mode == RobotMode::Odometry ? options_.odom_frame : options_.map_frame;
}

ChannelCloud Robot::map() {
  const std::shared_ptr<Run> run = presentRun();
  if (!run) return {};
  ChannelCloud cloud;
  if (const auto* odometry = std::get_if<slam::Odometry>(&run->estimator)) {
    const std::lock_guard lock(tracking_mutex_);
    cloud = odometry->localMap();
  } else {
    withSlam([&](const slam::Slam& slam) { cloud = slam.map(); });
  }
  return worldFrame() == options_.odom_frame ? movedCloud(cloud, run->odom_start) : cloud;
}

bool Robot::withSlam(const std::function<void(const slam::Slam&)>& use) {
  const std::shared_ptr<Run> run = presentRun();
  const slam::Slam* slam = run ? std::get_if<slam::Slam>(&run->estimator) : nullptr;
  if (slam == nullptr) return false;
  const std::lock_guard lock(options_.slam.odometry.live ? maps_mutex_ : tracking_mutex_);
  use(*slam);
  return true;
}

}  // namespace mcreg::detail
