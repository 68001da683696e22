// Reads one scan of a Sequence, with its times and its colour.
#include <mcreg/io/sequence.h>

#include "channels/coloring.h"
#include "core/period.h"
#include "io/clouds/sweep.h"
#include "io/recordings/parsers.h"

namespace mcreg::io {
namespace {

struct ScanMemory {
  CloudFile file;
  ChannelCloud cloud;
  std::vector<float> times;
};

/// The length of a sweep: the usual step between the scans about `scan`, unless they were thinned to keyframes.
double periodAt(const Sequence& sequence, std::size_t scan) {
  constexpr std::size_t kAround = 10;
  constexpr double kLongestPeriod = 0.25;
  std::vector<double> steps;
  for (std::size_t i = std::max(scan, kAround + 1) - kAround; i < std::min(scan + kAround, sequence.size()); ++i)
    steps.push_back(sequence.time(i) - sequence.time(i - 1));
  const double step = mcreg::detail::periodOf(steps, detail::kAssumedPeriod).seconds;
  return step > 0 && step < kLongestPeriod ? step : detail::kAssumedPeriod;
}

/// Null if there is none, or if it is broken.
std::shared_ptr<const Image> pictureAt(const std::filesystem::path& path, std::vector<std::string>& notes) try {
  return path.empty() ? nullptr : std::make_shared<Image>(readImage(path));
} catch (const FileError& error) {
  notes.push_back(std::string(error.what()) + "; its scan gets no colour");
  return nullptr;
}

ChannelCloud colorByProjection(const CloudView& scan, const std::shared_ptr<const Image>& image,
                               const detail::Projection& projection) {
  std::optional<Picture> picture = detail::cameraOf(projection);
  if (!picture) return colorScan(scan, *image, projection);
  picture->image = image;
  return colorPoints(scan, {*picture});
}

void dropBeyond(double max_depth, const CloudView& own_points) {
  for (std::size_t i = 0; i < own_points.size; ++i) {
    if (detail::valueAt(own_points.position[2], i) > max_depth) mcreg::detail::setValue(own_points.position[0], i, NAN);
  }
}

}  // namespace

Sequence::Loaded Sequence::read(std::size_t i) const {
  const double stamp = time(i);
  Loaded loaded = depth_ && !recording_ ? readDepths(i) : readPoints(i);
  loaded.frame.time = stamp;
  if (recording_ && i < recording_->received.size()) loaded.frame.received = recording_->received[i];
  // A run has the channels of its first scan, even if the cameras start later.
  if ((recording_ && recording_->pictures) || !loaded.notes.empty() || precedesPictures(i))
    loaded.frame.cloud = mcreg::detail::withColorChannels(loaded.frame.cloud);
  return loaded;
}

bool Sequence::precedesPictures(std::size_t i) const {
  if (recording_ || (!depth_ && !projection_)) return false;
  const auto first = std::find_if(entries_.begin(), entries_.end(), [](const Entry& e) { return !e.picture.empty(); });
  return first != entries_.end() && i < static_cast<std::size_t>(first - entries_.begin());
}

Sequence::Loaded Sequence::readDepths(std::size_t i) const {
  const auto cloud = std::make_shared<ChannelCloud>();
  Loaded loaded{{}, cloud};
  const std::shared_ptr<const Image> picture = pictureAt(entries_[i].picture, loaded.notes);
  try {
    *cloud =
        depthToCloud(readImage(path(i)), projection_ ? nullptr : picture.get(), *options_.camera, options_.max_depth);
    if (picture && projection_) *cloud = colorScan(*cloud, *picture, *projection_);
  } catch (const std::invalid_argument& error) {
    throw FileError(path(i), error.what());
  }
  loaded.frame.cloud = cloud->view();
  return loaded;
}

Sequence::Loaded Sequence::readPoints(std::size_t i) const {
  const auto memory = std::make_shared<ScanMemory>();
  Loaded loaded{{}, memory};
  slam::Frame& frame = loaded.frame;
  memory->file = recording_ ? recording_->read(i) : readColumns(path(i), options_.columns);
  frame.cloud = memory->file.view(options_.fields);
  if (depth_ && options_.max_depth > 0) dropBeyond(options_.max_depth, frame.cloud);
  memory->times = detail::sweepTimes(memory->file, time(i), periodAt(*this, i));
  if (!memory->times.empty()) frame.point_times = Column::of(memory->times.data());

  if (recording_ && recording_->pictures) frame.pictures = recording_->pictures(i, loaded.notes);
  if (const std::shared_ptr<const Image> picture = pictureAt(entries_[i].picture, loaded.notes)) {
    memory->cloud = colorByProjection(frame.cloud, picture, *projection_);
    frame.cloud = memory->cloud.view();
  } else if (!frame.pictures.empty() && options_.color_points) {
    memory->cloud = colorPoints(frame.cloud, frame.pictures);
    frame.cloud = memory->cloud.view();
  }
  return loaded;
}

}  // namespace mcreg::io
