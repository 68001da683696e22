#include "bindings/keywords.h"

#include <mcreg/methods/algorithm.h>

#include "cli/settings.h"

namespace mcreg::python {
namespace {

[[noreturn]] void refuse(const std::string& name, const std::string& expected, nb::handle value) {
  throw nb::type_error((name + " must be " + expected + ", not " + nb::repr(value).c_str()).c_str());
}

}  // namespace

std::optional<Attitude> toAttitude(nb::handle value, const std::string& name) {
  if (value.is_none()) return std::nullopt;
  const Eigen::MatrixXd angles = toMatrix(value, name + " (roll and pitch)", 2, 1);
  return Attitude{angles(0), angles(1)};
}

std::optional<Prior> toPrior(nb::handle pose, const std::string& name, nb::handle covariance,
                             const std::string& covariance_name) {
  if (pose.is_none() != covariance.is_none())
    throw nb::type_error((name + " and " + covariance_name + " go together").c_str());
  if (pose.is_none()) return std::nullopt;
  return Prior{*toPose(pose, name), toMatrix(covariance, covariance_name, 6, 6)};
}

nb::object Keywords::find(const char* name) {
  known_.emplace_back(name);
  return given_.contains(name) ? nb::object(given_[name]) : nb::none();
}

template <typename T>
void Keywords::take(const char* name, T& value) {
  const nb::object given = find(name);
  if (given.is_none()) return;
  if (nb::isinstance<nb::str>(given) || !nb::try_cast(given, value))
    refuse(name,
           std::is_same_v<T, bool> ? "True or False"
           : std::is_integral_v<T> ? "a whole number"
                                   : "a number",
           given);
}

std::optional<std::size_t> Keywords::choice(const char* name, const cli::Words& choices) {
  const nb::object given = find(name);
  if (given.is_none()) return std::nullopt;
  const std::string expected = "one of " + cli::joined(choices, ", ");
  if (!nb::isinstance<nb::str>(given)) refuse(name, expected, given);
  const auto found = std::find(choices.begin(), choices.end(), nb::cast<std::string>(given));
  if (found == choices.end())
    throw std::invalid_argument(name + (" must be " + expected) + ", not " + nb::repr(given).c_str());
  return found - choices.begin();
}

std::optional<cli::Words> Keywords::words(const char* name) {
  const nb::object given = find(name);
  if (given.is_none()) return std::nullopt;
  if (nb::isinstance<nb::str>(given)) return cli::splitList(nb::cast<std::string>(given));
  cli::Words list;
  if (!nb::try_cast(given, list)) refuse(name, "a name, or a list of names", given);
  return list;
}

void Keywords::finish() const {
  for (const auto [key, value] : given_) {
    const auto name = nb::cast<std::string>(key);
    if (std::count(known_.begin(), known_.end(), name) > 0) continue;
    std::string hint = cli::suggest(name, known_);
    if (hint.find("did you mean") == std::string::npos) hint = "; they are " + cli::joined(known_, ", ");
    throw nb::type_error(("there is no keyword \"" + name).append("\"").append(hint).c_str());
  }
}

void Keywords::read(GroundOptions& options) {
  take("sensor_height", options.sensor_height);
  take("vehicle_height", options.vehicle_height);
  take("ground_threshold", options.threshold);
  take("sectors", options.sectors);
  take("ring_width", options.ring_width);
  take("length_scale", options.length_scale);
  take("ground_noise", options.noise);
  take("units_per_metre", options.units_per_metre);
}

void Keywords::readChannels(ChannelOptions& options) {
  if (const auto names = words("channels")) {
    channels_.none = names->empty() || *names == cli::Words{"none"};
    if (!channels_.none) options.names = channels_.names = cli::channelsNamed(*names, "channels");
  }
  if (const auto space = choice("color_space", {"rgb", "hsv", "yuv", "lab"}))
    options.color_space = static_cast<ColorSpace>(*space);
  if (const nb::object given = find("channel_covariance"); !given.is_none())
    options.covariance = toMatrix(given, "channel_covariance", -1, -1);
  if (const nb::object given = find("channel_weights"); !given.is_none()) {
    const Eigen::MatrixXd weights = toMatrix(given, "channel_weights", -1, 1);
    options.weights.assign(weights.data(), weights.data() + weights.size());
  }
  take("eigenvalue_weight", options.eigenvalue_weight);
}

void Keywords::read(Options& options) {
  options.method = static_cast<Method>(choice("method", detail::methodNames()).value_or(0));
  options.preset = static_cast<Preset>(choice("preset", {"default", "paper"}).value_or(0));
  options.reach = static_cast<Reach>(choice("reach", {"automatic", "near", "anywhere"}).value_or(0));
  if (const auto names = words("dof")) options.freedom = cli::freedomNamed(*names, "dof");
  take("voxel", options.voxel);
  take("max_distance", options.max_distance);
  take("min_range", options.min_range);
  take("max_iterations", options.max_iterations);
  take("translation_epsilon", options.translation_epsilon);
  take("rotation_epsilon", options.rotation_epsilon);
  take("cost_epsilon", options.cost_epsilon);
  take("threads", options.threads);
  take("neighbors", options.neighbors);
  take("search_budget", options.search_budget);
  take("always_search", options.always_search);
  const nb::object prior = find("prior");
  options.prior = toPrior(prior, "prior", find("prior_covariance"), "prior_covariance");
  readChannels(options.channels);
  take("cluster_threshold", options.clusters.threshold);
  take("cluster_neighbors", options.clusters.neighbors);
  take("min_cluster_size", options.clusters.min_size);
  take("max_clusters", options.clusters.max_clusters);
  read(options.ground);
  take("empty_neighbors", options.cells.empty_neighbors);
  take("match_within_class", options.cells.match_within_class);
  take("reject_by_height", options.cells.reject_by_height);
  options.source_attitude = toAttitude(find("source_attitude"), "source_attitude");
  options.target_attitude = toAttitude(find("target_attitude"), "target_attitude");
}

void Keywords::read(slam::OdometryOptions& options) {
  read(options.registration);
  take("map_size", options.map_size);
  if (const auto pose = toPose(find("imu_pose"), "imu_pose")) options.imu_pose = *pose;
  if (const auto pose = toPose(find("mount"), "mount")) options.mount = *pose;
  take("live", options.live);
  take("map_voxel", options.map_voxel);
  if (const nb::object given = find("scratch_folder"); !given.is_none()) {
    std::filesystem::path folder;
    if (!nb::try_cast(given, folder)) refuse("scratch_folder", "a path", given);
    options.scratch_folder = folder.string();
  }
}

void Keywords::read(slam::SlamOptions& options) {
  read(options.odometry);
  take("cell", options.cell);
  take("min_keyframe_distance", options.min_distance);
  take("max_keyframe_distance", options.max_distance);
  take("map_uncertainty", options.map_uncertainty);
  take("registration_uncertainty", options.registration_uncertainty);
  take("closure_neighbors", options.neighbors);
  take("drivability", options.drivability);
  take("grid_cell", options.grid_cell);
}

}  // namespace mcreg::python
