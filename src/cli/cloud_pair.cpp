#include "cli/cloud_pair.h"

#include <mcreg/channels/color.h>
#include <mcreg/core/columns.h>
#include <mcreg/io/poses.h>
#include <mcreg/methods/algorithm.h>
#include <mcreg/methods/align.h>
#include <mcreg/methods/aligner.h>

#include "io/text/text.h"

namespace mcreg::cli {
namespace {

std::optional<Eigen::Matrix4d> poseFrom(const Arguments& arguments, const std::string& flag) {
  return arguments.has(flag) ? std::optional(io::readPose(arguments.text(flag))) : std::nullopt;
}

std::optional<Prior> priorFrom(const Arguments& arguments) {
  if (!arguments.has("prior") && !arguments.has("prior-sigma") && !arguments.has("prior-covariance"))
    return std::nullopt;
  if (!arguments.has("prior") || arguments.has("prior-sigma") == arguments.has("prior-covariance")) {
    throw std::invalid_argument("--prior goes with one of --prior-sigma and --prior-covariance");
  }
  Options checked;
  Prior& prior = checked.prior.emplace();
  prior.pose = io::readPose(arguments.text("prior"));
  if (arguments.has("prior-sigma")) {
    const std::vector<double> sigma = arguments.numbers("prior-sigma", 2, 2);
    if (std::min(sigma[0], sigma[1]) < 1e-12) throw std::invalid_argument("--prior-sigma must be above 0");
    prior.covariance.diagonal() << Eigen::Vector3d::Constant(sigma[1] * detail::kDegree).cwiseAbs2(),
        Eigen::Vector3d::Constant(sigma[0]).cwiseAbs2();
    return prior;
  }
  prior.covariance = io::readCovariance(arguments.text("prior-covariance"));
  try {
    detail::validate(checked);
  } catch (const std::invalid_argument& error) {
    throw io::FileError(arguments.text("prior-covariance"), error.what());
  }
  return prior;
}

/// NaN for "none".
Eigen::Vector3d sensorFrom(const Arguments& arguments, const std::string& flag) {
  if (arguments.text(flag) == "none") return Eigen::Vector3d::Constant(detail::kNaN);
  const std::vector<double> place = arguments.numbers(flag, 3, 3);
  const Eigen::Vector3d sensor(place[0], place[1], place[2]);
  // The origin itself would count as a mere assumption.
  return sensor.isZero(0) ? Eigen::Vector3d(0, 0, std::numeric_limits<double>::min()) : sensor;
}

Words without(Words names, const Words& others) {
  const auto listed = [&](const std::string& name) { return std::count(others.begin(), others.end(), name) > 0; };
  names.erase(std::remove_if(names.begin(), names.end(), listed), names.end());
  return names;
}

}  // namespace

io::CloudFile aligned(io::CloudFile source, const Eigen::Matrix4d& transform) {
  const Eigen::Isometry3d viewpoint = source.viewpoint;
  io::CloudFile moved = io::transformed(std::move(source), transform);
  if (moved.faces.empty()) moved.sensor = moved.view().sensor;
  moved.viewpoint = viewpoint;
  return moved;
}

std::string describeChannels(Words names) {
  const auto red = names.begin() + static_cast<std::ptrdiff_t>(detail::findColor(names));
  if (red != names.end()) *names.erase(red, red + 2) = "colour";
  return names.empty() ? "none" : joined(names, ", ");
}

void requireChannels(const std::string& path, const io::CloudFile& file, const Words& names) {
  const Words missing = without(names, detail::channelNames(file.view(names)));
  if (missing.empty()) return;
  Words fields;
  for (const io::Field& field : file.fields) fields.push_back(field.name);
  throw io::FileError(
      path, "it has no " + describeChannels(missing) + " for --channels; its fields are " + joined(fields, ", "));
}

Flags CloudPair::flags() {
  return Flags{{"guess", "FILE", "the starting pose: a 4x4 or 3x4 matrix, or x y z qx qy qz qw"},
               {"reference", "FILE", "the true pose, only to print the error"},
               kReportFlag,
               kJsonFlag} +
         registrationFlags() +
         Flags{{"source-attitude", "ROLL,PITCH", "gsicp: in degrees; default: from the ground"},
               {"target-attitude", "ROLL,PITCH", "the same for the target"},
               {"source-sensor", "X,Y,Z|none", "where its sensor stood; default: the file's, or a plausible origin"},
               {"target-sensor", "X,Y,Z|none", "the same for the target"},
               {"prior", "FILE", "a pose to fuse with the result, and the guess if there is no other"},
               {"prior-sigma", "M,DEGREES", "its standard deviations in translation and rotation, or:"},
               {"prior-covariance", "FILE", "its 6x6 covariance or the diagonal, rotation (radians) first"}};
}

CloudPair::CloudPair(const Arguments& arguments, std::size_t first)
    : paths_{arguments.operand(first), arguments.operand(first + 1)},
      options_(registrationOptions(arguments)),
      guess_(poseFrom(arguments, "guess")),
      reference_(poseFrom(arguments, "reference")) {
  options_.prior = priorFrom(arguments);
  options_.source_attitude = attitude(arguments, "source-attitude");
  options_.target_attitude = attitude(arguments, "target-attitude");
  for (int k = 0; k < 2; ++k) {
    files_[k] = io::detail::readCompact(paths_[k], coordinateColumns(arguments), options_.channels.names);
    views_[k] = files_[k].view(options_.channels.names);
  }
  for (int k = 0; k < 2; ++k) {
    if (!files_[k].file.faces.empty()) {  // Two points to the voxel that the other cloud would get.
      const Extent other = detail::measureExtent(views_[arguments.has("scale") ? k : 1 - k]);
      const double voxel = options_.voxel > 0 ? options_.voxel : detail::voxelAcross(other, 40);
      surfaces_[k] = io::sampleSurface(files_[k].file, voxel / 2, options_.channels.names);
      views_[k] = surfaces_[k].view(options_.channels.names);
    }
    if (ignoresChannels(arguments)) views_[k].channels.clear();
    const std::string flag = k == 0 ? "source-sensor" : "target-sensor";
    if (arguments.has(flag)) views_[k].sensor = sensorFrom(arguments, flag);
  }
  for (int k = 0; k < 2; ++k) requireChannels(paths_[k], files_[k].file, options_.channels.names);
}

Words CloudPair::sharedChannels() const {
  return detail::channelNames(detail::withChannels(target(), detail::channelNames(source())));
}

Options CloudPair::optionsFor(Method method) const {
  Options options = options_;
  options.method = method;
  return options;
}

bool CloudPair::suits(Method method) const {
  return detail::algorithmOf(optionsFor(method)).traits().channels != ChannelUse::Required || !sharedChannels().empty();
}

Result CloudPair::align(Method method) const {
  Result result = mcreg::align(source(), target(), optionsFor(method), guess_);
  refuseUseless(result, method);
  return result;
}

ScaledResult CloudPair::alignWithScale() const {
  ScaledResult result = mcreg::alignWithScale(source(), target(), options_, guess_);
  refuseUseless(result, options_.method);
  return result;
}

void CloudPair::refuseUseless(const Result& result, Method method) const {
  if (result.status == Status::NoChannels) {
    throw io::FileError(paths_[target().channels.empty() && !source().channels.empty() ? 1 : 0],
                        "it shares no colour or intensity with the other cloud, and " + nameOf(method) +
                            " needs one: use --method mcgicp");
  }
  if (result.status == Status::TooFewPoints)
    throw io::FileError(paths_[io::detail::startsWith(result.message, "the source") ? 0 : 1], result.message);
}

std::vector<Eigen::Matrix4d> CloudPair::posesVisited(Method method) const {
  Options options = optionsFor(method);
  options.search_budget = 0;
  std::vector<Eigen::Matrix4d> poses;
  const auto watch = [&](const Eigen::Matrix4d& pose, std::vector<detail::Match>& /*matches*/) {
    poses.push_back(pose);
  };
  const Result result = detail::Aligner().align(source(), target(), options, guess_, {watch});
  // Matches are shown before each iteration; a method without any shows its pose afterwards.
  if (detail::matchesPoints(options)) {
    poses.push_back(result.transform);
  } else {
    poses.insert(poses.begin(), start());
  }
  return poses;
}

Words CloudPair::notes(const Result& result, Method method) const {
  Words notes;
  const MethodTraits traits = detail::algorithmOf(optionsFor(method)).traits();
  const bool uses_channels = traits.channels != ChannelUse::None;
  const Words shared = sharedChannels();
  for (int k = 0; k < 2; ++k) {
    for (const std::string& note : files_[k].file.notes) notes.push_back(paths_[k] + ": " + note);
    const Words alone = without(detail::channelNames(views_[k]), shared);
    if (uses_channels && options_.channels.names.empty() && !alone.empty()) {
      notes.push_back("only " + paths_[k] + " has " + describeChannels(alone) + ", so it is not used");
    }
  }
  const Words idle = without(options_.channels.names.empty() ? shared : options_.channels.names, result.channels);
  if (uses_channels && !traits.prefers_color && result.starts > 0 && !idle.empty()) {
    notes.push_back("not used, being at odds with the shapes, constant or mere noise: " + describeChannels(idle));
  }
  return notes;
}

CloudView CloudPair::wholeSource() {
  if (files_[0].stored_las && !decoded_) decoded_ = io::readCloud(paths_[0]);
  return (decoded_ ? *decoded_ : files_[0].file).view();
}

Deviations CloudPair::deviations(const Eigen::Matrix4d& transform) {
  const io::CloudFile& mesh = files_[1].file;
  return mesh.faces.empty() ? measureDeviations(wholeSource(), target(), transform, options_.threads)
                            : measureDeviations(wholeSource(), mesh.view(), mesh.faces, transform, options_.threads);
}

io::Output CloudPair::intoAligned(const std::filesystem::path& path, const Eigen::Matrix4d& transform,
                                  const std::vector<float>& distances, Words& notes) {
  const bool stored_las = files_[0].stored_las;
  io::CloudFile source = stored_las ? io::CloudFile() : std::move(files_[0].file);
  decoded_.reset();
  for (int k = 0; k < 2; ++k) {
    views_[k] = {};
    files_[k] = {};
    surfaces_[k] = {};
  }
  if (io::detail::lowerCase(path.extension().string()) == ".las") {
    const auto moved = [&] {
      std::string bytes = stored_las
                              ? io::detail::movedLas(io::detail::readBytes(paths_[0]), Eigen::Isometry3d(transform))
                              : io::detail::formatLas(aligned(std::move(source), transform));
      return distances.empty() ? bytes : io::detail::withLasFloat(bytes, "distance", distances);
    };
    return {path, io::detail::naming(path, moved)};
  }
  source = aligned(stored_las ? io::readCloud(paths_[0]) : std::move(source), transform);
  if (!distances.empty()) source = io::detail::withFloatField(source, "distance", distances);
  io::Output output = io::encodeCloud(path, source);
  for (const std::string& note : io::detail::notesOnOutput(output, source, true))
    notes.push_back(path.string() + ": " + note);
  return output;
}

}  // namespace mcreg::cli
