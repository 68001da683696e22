#pragma once

namespace mcreg::detail {

/// How long a search with no guess goes on. A pose must pass the same checks with either.
enum class Effort {
  Quick,     ///< It gives up if its first round finds no pose that passes. That finds most that overlap by a third.
  Thorough,  ///< It goes through all rounds, which can take several times as long.
};

}  // namespace mcreg::detail
