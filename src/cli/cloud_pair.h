#pragma once

#include <mcreg/core/result.h>
#include <mcreg/io/cloud_file.h>

#include "cli/settings.h"

namespace mcreg::cli {

/// The two files that `align` and `compare` work on, with all that their flags say about them.
class CloudPair {
 public:
  static Flags flags();
  explicit CloudPair(const Arguments& arguments);
  CloudPair(const CloudPair&) = delete;
  CloudPair& operator=(const CloudPair&) = delete;

  const Options& options() const { return options_; }
  const io::CloudFile& sourceFile() const { return files_[0]; }
  const CloudView& source() const { return views_[0]; }
  const CloudView& target() const { return views_[1]; }
  const Words& paths() const { return paths_; }
  Eigen::Matrix4d start() const {
    return guess_ ? *guess_ : options_.prior ? options_.prior->pose : Eigen::Matrix4d::Identity();
  }
  const std::optional<Eigen::Matrix4d>& reference() const { return reference_; }

  /// Throws if the files are of no use to the method.
  Result align(Method method) const;
  /// The pose at each iteration of the first attempt. Watching slows it, so this is a run of its own.
  std::vector<Eigen::Matrix4d> posesVisited(Method method) const;
  /// Whether the clouds share the channels that the method needs.
  bool suits(Method method) const;

  /// What the user should know about how the files were read and used.
  Words notes(const Result& result, Method method) const;

 private:
  Words sharedChannels() const;
  Options optionsFor(Method method) const;

  Words paths_;
  Options options_;
  std::optional<Eigen::Matrix4d> guess_, reference_;
  io::CloudFile files_[2], surfaces_[2];  ///< The second, of meshes only.
  CloudView views_[2];
};

/// The source in the target's frame, for writing. PCL's viewer applies the viewpoint to the points, so it stays as it
/// was.
io::CloudFile aligned(const io::CloudFile& source, const Eigen::Matrix4d& transform);

/// "colour, intensity" for red, green, blue and intensity.
std::string describeChannels(Words names);

/// Throws a FileError that lists the file's fields, unless it has all of these channels.
void requireChannels(const std::string& path, const io::CloudFile& file, const Words& names);

}  // namespace mcreg::cli
