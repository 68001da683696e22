#pragma once

#include <mcreg/io/ros.h>

namespace mcreg::io::detail {

/// A copy with nothing between its fields and rows, in this machine's byte order. Throws std::invalid_argument.
CloudFile cloudOf(const CloudMessage& message);
CloudFile cloudOf(const LaserMessage& message);

}  // namespace mcreg::io::detail
