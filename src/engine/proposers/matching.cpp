#include "engine/proposers/matching.h"

#include <mcreg/core/parallel.h>
#include <mcreg/search/feature_kernels.h>

#include "engine/proposers/inverted_file.h"

namespace mcreg::detail {
namespace {

/// An inverted file for a search among as many descriptors as a map has. It is empty if sorting would not pay.
std::vector<InvertedList> listsFor(const Table& queries, const Table& descriptors) {
  constexpr std::size_t kLists = 96;
  constexpr std::size_t kProbes = 5;
  constexpr std::size_t kLeastDescriptors = 16384;
  if (descriptors.size() < kLeastDescriptors || queries.size() < 4 * kLists) return {};
  return sortIntoLists(descriptors, queries, kLists, kProbes);
}

/// For each query, its most similar descriptor from `first` to `end`, among those of its lists; or kNoMatch.
std::vector<std::int32_t> searchLists(const std::vector<InvertedList>& lists, const Table& queries,
                                      const Table& descriptors, std::size_t first, std::size_t end) {
  MostSimilar best{std::vector<float>(queries.size()), std::vector<std::int32_t>(queries.size(), kNoMatch)};
  for (const InvertedList& list : lists) {
    if (list.queries.empty()) continue;
    const std::vector<std::uint32_t>& all = list.descriptors;
    const std::vector<std::uint32_t> part(std::lower_bound(all.begin(), all.end(), first),
                                          std::lower_bound(all.begin(), all.end(), end));
    const MostSimilar found = findMostSimilar(queries.select(list.queries, 0, queries.height()), descriptors, part);
    for (std::size_t k = 0; k < list.queries.size(); ++k) {
      const std::uint32_t query = list.queries[k];
      if (found.products[k] <= best.products[query]) continue;
      best.products[query] = found.products[k];
      best.indices[query] = found.indices[k];
    }
  }
  return best.indices;
}

/// With too few points to make `count` matches, as in a 2-D scan, each gets one in every region of the other cloud.
IndexPairs matchOneWay(const Table& from, const Table& to, std::size_t count) {
  constexpr std::size_t kMostRegions = 8;
  const std::vector<std::uint32_t> asked = evenSample(from.size(), count);
  const Table queries = from.select(asked, 0, from.height());
  const std::vector<InvertedList> lists = listsFor(queries, to);
  IndexPairs pairs;
  const std::size_t regions = std::clamp<std::size_t>(count / from.size(), 1, kMostRegions);
  const std::size_t region_size = padded(divideRoundingUp(to.size(), regions));
  for (std::size_t first = 0; first < to.size(); first += region_size) {
    const std::size_t end = std::min(to.size(), first + region_size);
    const std::vector<std::int32_t> best =
        lists.empty() ? findMostSimilar(queries, to, first, end).indices : searchLists(lists, queries, to, first, end);
    for (std::size_t i = 0; i < asked.size(); ++i) {
      if (best[i] != kNoMatch) pairs.emplace_back(asked[i], best[i]);
    }
  }
  return pairs;
}

}  // namespace

IndexPairs matchDescriptors(const Table& source, const Table& target, std::size_t count) {
  if (source.size() == 0 || target.size() == 0 || source.height() != target.height()) return {};
  // By the squares of the sizes, so that a map asks next to nothing.
  const auto s = static_cast<double>(source.size()), t = static_cast<double>(target.size());
  const auto forward = static_cast<std::size_t>(static_cast<double>(count) * t * t / (s * s + t * t));
  IndexPairs pairs = matchOneWay(source, target, forward);
  for (const auto& [j, i] : matchOneWay(target, source, count - forward)) pairs.emplace_back(i, j);
  std::sort(pairs.begin(), pairs.end());
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return pairs;
}

}  // namespace mcreg::detail
