#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/io/sequence.h>
#include <mcreg/methods/options.h>

namespace mcreg::cli {

/// What two sensors saw at one moment.
struct RigScene {
  std::string name;
  ChannelCloud source;
  ChannelCloud target;
};

/// Up to 16 scenes, spread over two recordings on one clock. The rig may move: each sensor's points are taken to the
/// common moment by its own motion. A scan that is of no use is left out, and named in `notes`.
std::vector<RigScene> scenesOf(const io::Sequence& source, const io::Sequence& target, const Options& options,
                               std::vector<std::string>& notes);

}  // namespace mcreg::cli
