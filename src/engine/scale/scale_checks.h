#pragma once

#include <mcreg/methods/scan.h>

// A rigid motion cannot join clouds of different scales. These say so.
namespace mcreg::detail {

/// Why there is no use in trying, if one cloud is so small that it fits between the points of the other.
std::optional<std::string> sizesRuleOut(const std::array<CloudView, 2>& clouds);

/// If the source fits clearly better at another size, the result loses its trust, and its message says so.
void checkScale(const Scan& source, const Scan& target, Result& result);

/// A shrunk building fits passably into a corner of itself. So if a search has found a middling fit of clouds that
/// differ much in size, they are also tried at one size, and the result loses its trust if that fits better.
void checkAtEqualSizes(const CloudView& source, const CloudView& target, const Options& options, Result& result);

/// What to add to the message of a search that has failed; empty if the two are of about one size.
std::string adviceOnSizes(const Extent& source, const Extent& target, bool has_no_guess);

}  // namespace mcreg::detail
