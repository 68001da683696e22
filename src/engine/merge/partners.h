#pragma once

#include <mcreg/methods/scan.h>

namespace mcreg::detail {

/// For each scan, the other usable ones, those that look most like a part of it first. A pair costs a small fraction
/// of a registration.
std::vector<std::vector<std::size_t>> rankPartners(const std::vector<Scan>& scans);

}  // namespace mcreg::detail
