#include "cli/settings.h"

#include <mcreg/channels/color.h>
#include <mcreg/methods/algorithm.h>

#include "io/clouds/formats.h"

namespace mcreg::cli {

Words channelsNamed(const Words& items, const std::string& setting) {
  Words names;
  for (const std::string& item : items) {
    const std::string meaning = io::detail::meaningOf(item);
    if (meaning.empty()) throw std::invalid_argument(setting + " has an empty name in \"" + joined(items, ",") + '"');
    if (meaning == "rgb") {
      names.insert(names.end(), detail::kColorNames.begin(), detail::kColorNames.end());
    } else {
      names.push_back(item.size() == 1 && io::detail::isUsedMeaning(meaning) ? meaning : io::detail::lowerCase(item));
    }
  }
  return names;
}

DegreesOfFreedom freedomNamed(const Words& items, const std::string& setting) {
  const Words names = {"x", "y", "z", "roll", "pitch", "yaw", "planar", "translation", "rotation", "all"};
  constexpr unsigned kMasks[] = {1, 2, 4, 8, 16, 32, 35, 7, 56, 63};
  unsigned mask = 0;
  for (const std::string& item : items) {
    const auto found = std::find(names.begin(), names.end(), item);
    if (found == names.end())
      throw std::invalid_argument(setting + " cannot be \"" + item + '"' + suggest(item, names));
    mask |= kMasks[found - names.begin()];
  }
  DegreesOfFreedom free;
  for (unsigned k = 0; k < 3; ++k) {
    free.translation[k] = (mask >> k & 1U) != 0;
    free.rotation[k] = (mask >> (k + 3) & 1U) != 0;
  }
  return free;
}

Words coordinateColumns(const Arguments& arguments) {
  if (!arguments.has("columns")) return {};
  Words columns = splitList(arguments.text("columns"));
  if (columns.size() < 2 || columns.size() > 3)
    throw std::invalid_argument("--columns takes two or three names or numbers");
  return columns;
}

const std::string& nameOf(Method method) { return detail::methodNames()[static_cast<std::size_t>(method)]; }

std::vector<Method> allMethods() {
  std::vector<Method> methods(detail::methodNames().size());
  for (std::size_t i = 0; i < methods.size(); ++i) methods[i] = static_cast<Method>(i);
  return methods;
}

Flag methodFlag() {
  static const std::string kHelp = joined(detail::methodNames(), ", ") + "; default: " + nameOf(Options().method);
  return {"method", "NAME", kHelp.c_str()};
}

Flags groundFlags() {
  return {{"sensor-height", "METRES", "above the ground; default: estimated"},
          {"vehicle-height", "METRES", "what is higher is an overhang; default: 2"},
          {"ground-threshold", "METRES", "the farthest that ground lies from its model; default: 0.2"}};
}

GroundOptions groundOptions(const Arguments& arguments) {
  GroundOptions options;
  options.sensor_height = arguments.length("sensor-height", options.sensor_height);
  options.vehicle_height = arguments.length("vehicle-height", options.vehicle_height);
  options.threshold = arguments.length("ground-threshold", options.threshold);
  return options;
}

std::optional<Attitude> attitude(const Arguments& arguments, const std::string& flag) {
  if (!arguments.has(flag)) return std::nullopt;
  const std::vector<double> degrees = arguments.numbers(flag, 2, 2);
  return Attitude{degrees[0] * detail::kDegree, degrees[1] * detail::kDegree};
}

Flags registrationFlags() {
  return Flags{kColumnsFlag,
               {"preset", "NAME", "default, or paper for the algorithm as published"},
               {"voxel", "M", "the finest voxel's edge, in the files' unit; default: from the data"},
               {"max-distance", "M", "the farthest that a match may be; default: from the voxel"},
               {"min-range", "M", "leave out points that are nearer to their sensor, such as the robot's own"},
               {"channels", "LIST", "such as rgb,intensity, any other field, or none; default: colour and intensity"},
               {"color-space", "NAME", "rgb, hsv, yuv or lab; default: the method's own"},
               {"dof", "LIST", "what may differ from the guess: planar, translation, or any of x,y,z,roll,pitch,yaw"},
               {"max-iterations", "N", "over all scales; default: 100"},
               {"reach", "NAME", "near the start, or anywhere; default: near a guess or a prior, else anywhere"},
               {"search-budget", "N", "further starts when the first answer is doubtful; 0 for none; default: 128"},
               {"always-search", nullptr, "try them even when it is not, to expose a repeating scene"},
               kThreadsFlag} +
         groundFlags() +
         Flags{{"no-classes", nullptr, "gsicp: let cells match whether or not both are ground-adjacent"},
               {"no-height-rejection", nullptr, "gsicp: keep matches whose heights disagree"}};
}

bool ignoresChannels(const Arguments& arguments) {
  return arguments.has("channels") && arguments.text("channels") == "none";
}

Options registrationOptions(const Arguments& arguments) {
  Options options;
  options.method = static_cast<Method>(arguments.choice("method", detail::methodNames()).value_or(0));
  options.preset = static_cast<Preset>(arguments.choice("preset", {"default", "paper"}).value_or(0));
  options.voxel = arguments.length("voxel", 0);
  options.max_distance = arguments.length("max-distance", 0);
  options.min_range = arguments.length("min-range", 0);
  if (arguments.has("channels") && !ignoresChannels(arguments))
    options.channels.names = channelsNamed(splitList(arguments.text("channels")), "--channels");
  if (const auto space = arguments.choice("color-space", {"rgb", "hsv", "yuv", "lab"}))
    options.channels.color_space = static_cast<ColorSpace>(*space);
  if (arguments.has("dof")) options.freedom = freedomNamed(splitList(arguments.text("dof")), "--dof");
  options.max_iterations = arguments.integer("max-iterations", 1, 100000, options.max_iterations);
  options.search_budget = arguments.integer("search-budget", 0, 10000, options.search_budget);
  if (const auto reach = arguments.choice("reach", {"near", "anywhere"}))
    options.reach = *reach == 0 ? Reach::Near : Reach::Anywhere;
  options.always_search = arguments.has("always-search");
  options.threads = arguments.integer("threads", 0, 1024, 0);
  options.ground = groundOptions(arguments);
  options.cells.match_within_class = !arguments.has("no-classes");
  options.cells.reject_by_height = !arguments.has("no-height-rejection");
  return options;
}

}  // namespace mcreg::cli
