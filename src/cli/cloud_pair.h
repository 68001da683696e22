#pragma once

#include <mcreg/methods/deviations.h>
#include <mcreg/methods/scale.h>

#include "cli/settings.h"
#include "io/clouds/compact_cloud.h"

namespace mcreg::cli {

/// The two files that `align` and `compare` work on, with all that their flags say about them.
class CloudPair {
 public:
  static Flags flags();
  /// Of two operands in a row, from `first` on.
  explicit CloudPair(const Arguments& arguments, std::size_t first = 0);
  CloudPair(const CloudPair&) = delete;
  CloudPair& operator=(const CloudPair&) = delete;

  const Options& options() const { return options_; }
  bool sourceIsLas() const { return files_[0].stored_las || files_[0].file.las; }
  const CloudView& source() const { return views_[0]; }
  const CloudView& target() const { return views_[1]; }
  const Words& paths() const { return paths_; }
  Eigen::Matrix4d start() const {
    return guess_ ? *guess_ : options_.prior ? options_.prior->pose : Eigen::Matrix4d::Identity();
  }
  const std::optional<Eigen::Matrix4d>& reference() const { return reference_; }

  /// Throws if the files are of no use to the method.
  Result align(Method method) const;
  ScaledResult alignWithScale() const;
  /// The pose at each iteration of the first attempt. Watching slows it, so this is a run of its own.
  std::vector<Eigen::Matrix4d> posesVisited(Method method) const;
  /// Whether the clouds share the channels that the method needs.
  bool suits(Method method) const;

  /// What the user should know about how the files were read and used.
  Words notes(const Result& result, Method method) const;

  /// Every point of the source's file, as an output has them; of a mesh, its vertices.
  CloudView wholeSource();
  /// For each of those.
  Deviations deviations(const Eigen::Matrix4d& transform);

  /// The aligned source as a file, with `distances` if there are any. It adds to `notes` what that file lacks. To make
  /// room for it, both clouds are given up.
  io::Output intoAligned(const std::filesystem::path& path, const Eigen::Matrix4d& transform,
                         const std::vector<float>& distances, Words& notes);

 private:
  Words sharedChannels() const;
  void refuseUseless(const Result& result, Method method) const;
  Options optionsFor(Method method) const;

  Words paths_;
  Options options_;
  std::optional<Eigen::Matrix4d> guess_, reference_;
  io::detail::CompactCloud files_[2];
  io::CloudFile surfaces_[2];  ///< Of meshes only.
  CloudView views_[2];
  std::optional<io::CloudFile> decoded_;  ///< A source in LAS, if all of it has been needed.
};

/// The source in the target's frame, for writing. PCL's viewer applies the viewpoint to the points, so it stays as it
/// was.
io::CloudFile aligned(io::CloudFile source, const Eigen::Matrix4d& transform);

/// "colour, intensity" for red, green, blue and intensity.
std::string describeChannels(Words names);

/// Throws a FileError that lists the file's fields, unless it has all of these channels.
void requireChannels(const std::string& path, const io::CloudFile& file, const Words& names);

}  // namespace mcreg::cli
