#pragma once

#include <cmath>
#include <stdexcept>
#include <string>

namespace mcreg::detail {

/// Throws std::invalid_argument, the library's answer to a setting that makes no sense.
inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline void requirePositive(double value, const char* name) {
  if (!(value > 0 && std::isfinite(value))) throw std::invalid_argument(std::string(name) + " must be above 0");
}

inline void requireNonNegative(double value, const char* name) {
  if (!(value >= 0 && std::isfinite(value))) throw std::invalid_argument(std::string(name) + " must be 0 or more");
}

inline void requireBetween(double value, long low, long high, const char* name) {
  if (!(value >= static_cast<double>(low) && value <= static_cast<double>(high))) {
    throw std::invalid_argument(std::string(name) + " must be from " + std::to_string(low) + " to " +
                                std::to_string(high));
  }
}

}  // namespace mcreg::detail
