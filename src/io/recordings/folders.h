#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace mcreg::io::detail {

bool isPresent(const std::filesystem::path& path);

/// The first of the names that is in the folder, or an empty path.
std::filesystem::path firstPresent(const std::filesystem::path& folder, std::initializer_list<const char*> names);

/// The files with one of these endings, "scan2" before "scan10", without those that hold poses or times. Throws
/// FileError.
std::vector<std::filesystem::path> filesIn(const std::filesystem::path& folder,
                                           std::initializer_list<std::string_view> endings);

std::vector<std::filesystem::path> bagsIn(const std::filesystem::path& folder);

/// Text files count only where there is nothing else, and beside bags only if they hold points.
std::vector<std::filesystem::path> cloudsIn(const std::filesystem::path& folder);

}  // namespace mcreg::io::detail
