#include <mcreg/io/reader.h>

#include "io/clouds/formats.h"

namespace mcreg::io {
namespace detail {
namespace {

Reader& chosenReader() {
  static Reader reader;
  return reader;
}

bool sameLayout(const CloudFile& a, const CloudFile& b) {
  const auto same = [](const Field& f, const Field& g) {
    return f.name == g.name && f.type == g.type && f.count == g.count && f.offset == g.offset;
  };
  return a.record_size == b.record_size &&
         std::equal(a.fields.begin(), a.fields.end(), b.fields.begin(), b.fields.end(), same);
}

}  // namespace

void refuseTopics(const std::filesystem::path& path, const Topics& topics) {
  if (!topics.more_files.empty()) throw FileError(path, "it is not a bag, and only those may come in several parts");
  if (!topics.base_frame.empty()) throw FileError(path, "it is not a bag, and has no frames");
  if (!topics.scans.empty() || (topics.cameras && !topics.cameras->empty()))
    throw FileError(path, "it is not a bag, and has no topics");
}

std::optional<Recording> openRecording(const std::filesystem::path& path, const Topics& topics) {
  std::optional<Recording> recording =
      chosenReader() && !isOwnFormat(path) ? chosenReader()(path, topics) : std::nullopt;
  if (recording ? recording->times.empty() : isOwnFormat(path)) refuseTopics(path, topics);
  if (!recording) return recording;
  if (recording->size == 0) throw FileError(path, "it holds no scans");
  if (!recording->read || (!recording->times.empty() && recording->times.size() != recording->size))
    throw FileError(path, "its reader gave no function to read with, or not one time for each scan");
  recording->read = [read = std::move(recording->read), path](std::size_t i) {
    return naming(path, [&] { return checked(read(i)); });
  };
  return recording;
}

CloudFile asOneCloud(const Recording& recording) {
  CloudFile cloud = recording.read(0);
  cloud.notes.insert(cloud.notes.end(), recording.notes.begin(), recording.notes.end());
  if (recording.size == 1) return cloud;
  const std::string count = std::to_string(recording.size);
  if (!recording.times.empty()) {
    cloud.notes.push_back("only the first of its " + count + " scans is used");
    return cloud;
  }
  for (std::size_t i = 1; i < recording.size; ++i) {
    const CloudFile part = recording.read(i);
    if (!sameLayout(cloud, part)) throw FormatError("its scans have different fields, and cannot be joined");
    cloud.data.insert(cloud.data.end(), part.data.begin(), part.data.end());
  }
  cloud.height = 1;
  cloud.notes.push_back("its " + count + " scans are taken together, at their poses");
  return cloud;
}

}  // namespace detail

void setReader(Reader reader) { detail::chosenReader() = std::move(reader); }

}  // namespace mcreg::io
