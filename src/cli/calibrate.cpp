#include <mcreg/io/poses.h>
#include <mcreg/methods/calibration.h>

#include <iostream>
#include <list>

#include "cli/cloud_pair.h"
#include "cli/commands.h"
#include "cli/rig_scenes.h"
#include "cli/summary.h"
#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

Usage calibrateUsage() {
  return {
      "calibrate",
      {"SOURCE TARGET..."},
      "Finds the pose of one sensor in the frame of another that it is fixed to. Give two scans for each scene, the\n"
      "source's first; or one bag, and --topic twice. A scene that disagrees is named and left out.\n"
      "Exit status: 0 trusted, 1 not trusted, 2 bad usage or input.",
      Flags{methodFlag(),
            {"topic", "NAME", "of a bag's scans: first the source's, and again for the target's"},
            {"guess", "FILE", "the rough pose, if the scenes alone leave a doubt"},
            kJsonFlag} +
          registrationFlags(),
      {"mcreg calibrate left1.pcd top1.pcd left2.pcd top2.pcd",
       "mcreg calibrate drive.bag --topic /left --topic /top"}};
}

/// The scenes that the operands hold, and the memory that they view.
struct CalibrationInput {
  CalibrationInput(const Arguments& arguments, const Options& options) {
    const Words topics = arguments.texts("topic");
    const std::size_t operands = arguments.operands().size();
    if (topics.empty() ? operands % 2 != 0 : topics.size() != 2)
      throw std::invalid_argument(
          "calibrate takes two files for each scene, or a bag with two different --topic flags");
    for (std::size_t first = 0; first < operands && topics.empty(); first += 2) {
      const CloudPair& pair = files.emplace_back(arguments, first);
      names.push_back(pair.paths()[0]);
      scenes.emplace_back(pair.source(), pair.target());
      for (const std::string& note : pair.notes({}, options.method)) notes.push_back(note);
    }
    if (!topics.empty()) readBag(arguments, options);
  }

  void readBag(const Arguments& arguments, const Options& options) {
    const auto open = [&](const std::string& topic) {
      io::SequenceOptions how{std::nullopt, 0, options.channels.names};
      how.topics = io::detail::onlyScans(topic);
      how.topics.more_files.assign(arguments.operands().begin() + 1, arguments.operands().end());
      return io::Sequence(arguments.operand(0), how);
    };
    recorded = scenesOf(open(arguments.texts("topic")[0]), open(arguments.texts("topic")[1]), options, notes);
    for (const RigScene& scene : recorded) {
      names.push_back(scene.name);
      scenes.emplace_back(scene.source, scene.target);
      if (ignoresChannels(arguments)) scenes.back().first.channels.clear();
    }
  }

  std::list<CloudPair> files;
  std::vector<RigScene> recorded;
  std::vector<std::pair<CloudView, CloudView>> scenes;
  Words names;
  Words notes;
};

/// x, y, z, roll, pitch and yaw, with R = Rz(yaw) Ry(pitch) Rx(roll), as ROS has them.
struct MountNumbers {
  explicit MountNumbers(const Result& result) {
    const Eigen::Matrix3d r = result.transform.topLeftCorner<3, 3>();
    const double pitch = std::atan2(-r(2, 0), std::hypot(r(0, 0), r(1, 0)));
    const double yaw = std::atan2(r(1, 0), r(0, 0));
    const Eigen::Matrix3d outer = detail::rotationFromVector({0, 0, yaw}) * detail::rotationFromVector({0, pitch, 0});
    const Eigen::Matrix3d rest = outer.transpose() * r;  // So the three agree even where the sensor points straight up.
    values << result.transform.topRightCorner<3, 1>(), std::atan2(rest(2, 1), rest(1, 1)), pitch, yaw;
    Eigen::Matrix3d axes;  // Those that the three angles turn about.
    axes << outer.col(0), outer.col(1), Eigen::Vector3d::UnitZ();
    const Eigen::Matrix3d to_angles = axes.inverse();
    sigmas << result.covariance.diagonal().tail<3>(),
        (to_angles * result.covariance.topLeftCorner<3, 3>() * to_angles.transpose()).diagonal();
    sigmas = sigmas.cwiseSqrt();
  }

  Vector6d values;
  Vector6d sigmas;
};

constexpr std::array<const char*, 6> kMountNames = {"x", "y", "z", "roll", "pitch", "yaw"};

void printMount(const Result& result) {
  const MountNumbers mount(result);
  TextRows rows = {{"", "Value", "Standard deviation"}};
  Words numbers;
  std::string flags;
  for (int k = 0; k < 6; ++k) {
    const auto text = [&](double value) {
      return k < 3 ? fixed(value, 4) : fixed(value / detail::kDegree, 3) + " degrees";
    };
    const bool is_free = !(mount.sigmas[k] < (k < 3 ? result.radius : 1));
    rows.push_back({kMountNames.at(k), text(mount.values[k]), is_free ? "not fixed" : text(mount.sigmas[k])});
    numbers.push_back(fixed(mount.values[k], 6));
    flags.append(" --").append(kMountNames.at(k)).append(" ").append(numbers.back());
  }
  printRows(rows);
  std::cout << "\nIn a URDF joint, with the target's link as the parent:\n  <origin xyz=\""
            << joined({numbers.begin(), numbers.begin() + 3}, " ") << "\" rpy=\""
            << joined({numbers.begin() + 3, numbers.end()}, " ") << "\"/>\n\nOr, with the names of your frames:\n"
            << "  ros2 run tf2_ros static_transform_publisher" << flags
            << " --frame-id TARGET --child-frame-id SOURCE\n\n";
}

Json calibrationJson(const Calibration& result, const Words& names) {
  const MountNumbers mount(result);
  Json json = toJson(result);
  json["xyz_rpy"] = std::vector<double>(mount.values.data(), mount.values.data() + 6);
  json["xyz_rpy_sigma"] = std::vector<double>(mount.sigmas.data(), mount.sigmas.data() + 6);
  for (std::size_t k = 0; k < names.size(); ++k) {
    const Calibration::Scene& scene = result.scenes[k];
    json["scenes"].push_back(
        {{"name", names[k]}, {"used", scene.used}, {"status", toString(scene.status)}, {"message", scene.message}});
  }
  return json;
}

}  // namespace

ExitCode runCalibrate(const Words& words) {
  const Arguments arguments(calibrateUsage(), words);
  const Options options = registrationOptions(arguments);
  const auto guess = arguments.has("guess") ? std::optional(io::readPose(arguments.text("guess"))) : std::nullopt;
  const CalibrationInput input(arguments, options);
  const Calibration result = calibrate(input.scenes, options, guess);

  for (const std::string& note : input.notes) printMessage(note);
  TextRows scenes;
  for (std::size_t k = 0; k < input.names.size(); ++k) {
    const Calibration::Scene& scene = result.scenes[k];
    if (!scene.used) printMessage("the scene " + input.names[k] + " is left out: " + scene.message);
    scenes.push_back({input.names[k], scene.used ? scene.message : "left out"});
  }
  if (arguments.has("json")) {
    std::cout << dump(calibrationJson(result, input.names)) << '\n';
  } else {
    std::cout << highlighted(verdictOf(result), result.trusted) << ": " << result.message << ".\n\n";
    printMount(result);
    printRows(scenes);
  }
  return result.trusted ? kTrusted : kNotTrusted;
}

}  // namespace mcreg::cli
