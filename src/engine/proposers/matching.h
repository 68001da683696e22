#pragma once

#include <mcreg/channels/noise.h>

namespace mcreg::detail {

/// About `count` pairs of a source and a target descriptor, of which one is the other's most similar. The smaller cloud
/// asks more often, since more of it can be in the overlap.
IndexPairs matchDescriptors(const Table& source, const Table& target, std::size_t count);

}  // namespace mcreg::detail
