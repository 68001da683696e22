#include "cli/merge_inputs.h"

#include "cli/cloud_pair.h"
#include "cli/terminal.h"

namespace mcreg::cli {

MergeInputs::MergeInputs(const Arguments& arguments, const Options& options)
    : arguments_(arguments), options_(options) {
  for (const std::string& path : arguments.operands()) {
    const std::optional<io::Recording> recording =
        io::detail::openRecording(path, io::detail::onlyScans(topicOf(arguments)));
    if (recording) {
      addRecording(path, *recording);
    } else {
      scans_.push_back({path, path});
    }
  }
  for (std::size_t k = 0; k < size() && areAllKept(); ++k) read(k);
}

void MergeInputs::addRecording(const std::string& path, const io::Recording& recording) {
  for (const std::string& note : recording.notes) printMessage(std::string(path).append(": ").append(note));
  if (recording.size == 1) return scans_.push_back({path, path, [read = recording.read] { return read(0); }});
  detail::Pose into_first = detail::Pose::Identity();
  for (std::size_t i = 0; i < recording.size; ++i) {
    const detail::Pose viewpoint = recording.read(i).viewpoint;
    if (i == 0) into_first = viewpoint.inverse();
    const auto moved = [read = recording.read, i, into_first] { return io::transformed(read(i), into_first.matrix()); };
    scans_.push_back({path + "[" + std::to_string(i) + "]", path, moved, into_first * viewpoint});
  }
}

bool MergeInputs::havePoses() const {
  return std::any_of(scans_.begin(), scans_.end(),
                     [](const Entry& scan) { return !scan.start.matrix().isIdentity(1e-9); });
}

MergeResult::Input MergeInputs::read(std::size_t k) {
  Entry& scan = scans_[k];
  const Words& channels = options_.channels.names;
  std::shared_ptr<const io::detail::CompactCloud> cloud = scan.kept;
  if (!cloud) {
    io::detail::CompactCloud fresh = scan.from_recording
                                         ? io::detail::CompactCloud{scan.from_recording()}
                                         : io::detail::readCompact(scan.path, coordinateColumns(arguments_), channels);
    if (fresh.file.las) io::detail::refuseDegrees(scan.path, fresh.view({}));
    fresh.file.las.reset();  // Only writing needs the file's own bytes.
    fresh.file = io::sampleSurface(std::move(fresh.file), options_.voxel / 2, channels);
    requireChannels(scan.name, fresh.file, channels);
    cloud = std::make_shared<io::detail::CompactCloud>(std::move(fresh));
  }
  if (!scan.is_known) {
    scan.is_known = true;
    for (const std::string& note : cloud->file.notes) printMessage(scan.name + ": " + note);
    kept_bytes_ += cloud->file.data.size();
    if (areAllKept()) scan.kept = cloud;
  }
  CloudView view = cloud->view(channels);
  if (ignoresChannels(arguments_)) view.channels.clear();
  return {view, cloud};
}

io::CloudFile MergeInputs::whole(std::size_t k) const {
  const Entry& scan = scans_[k];
  return scan.from_recording ? scan.from_recording() : io::readColumns(scan.path, coordinateColumns(arguments_));
}

Words MergeInputs::namesOfCopies() const {
  Words names;
  std::map<std::string, int> counts;
  for (const Entry& scan : scans_) {
    std::filesystem::path name = std::filesystem::path(scan.path).filename();
    if (scan.from_recording)
      name.replace_extension(io::detail::lowerCase(name.extension().string()) == ".laz" ? ".las" : ".ply");
    ++counts[io::detail::lowerCase(names.emplace_back(name.string()))];
  }
  const bool repeats = counts.size() < names.size();
  for (std::size_t k = 0; k < names.size() && repeats; ++k) names[k].insert(0, std::to_string(k) + "_");
  return names;
}

}  // namespace mcreg::cli
