#pragma once

#include <mcreg/core/table.h>

namespace mcreg::detail {

/// Descriptors that are alike, and the queries that may find their most similar one among them. Indices rise.
struct InvertedList {
  std::vector<std::uint32_t> descriptors;
  std::vector<std::uint32_t> queries;
};

/// Sorts unit descriptors into `count` lists, each into that of its most similar centre, and each query into the lists
/// of its `probes` most similar centres. A search within the lists misses few neighbours, and does about probes / count
/// of the work.
std::vector<InvertedList> sortIntoLists(const Table& descriptors, const Table& queries, std::size_t count,
                                        std::size_t probes);

/// For each query, the largest product with a descriptor, and which that is; 0 and kNoMatch if none is above 0.
struct MostSimilar {
  std::vector<float> products;
  std::vector<std::int32_t> indices;
};

/// Compares each query with all descriptors from `first`, a multiple of kLanes, up to `end`.
MostSimilar findMostSimilar(const Table& queries, const Table& descriptors, std::size_t first, std::size_t end);

/// The same among the descriptors with the given indices.
MostSimilar findMostSimilar(const Table& queries, const Table& descriptors, const std::vector<std::uint32_t>& indices);

}  // namespace mcreg::detail
