#pragma once

#include <mcreg/io/sequence.h>

namespace mcreg::cli {

/// For each scan, the motion from the one before by a file or a topic of wheel odometry, where that has one. TUM poses
/// are interpolated to the scans' times; KITTI poses are taken in order. Throws FileError if they do not belong to the
/// scans.
std::vector<std::optional<Prior>> readWheelMotions(const std::filesystem::path& path, const io::Sequence& sequence);

}  // namespace mcreg::cli
