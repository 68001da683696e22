#include "engine/proposers/matching.h"

#include <mcreg/core/parallel.h>
#include <mcreg/search/feature_kernels.h>

namespace mcreg::detail {
namespace {

/// With too few points to make `count` matches, as in a 2-D scan, each gets one in every region of the other cloud.
IndexPairs matchOneWay(const Table& from, const Table& to, std::size_t count) {
  constexpr std::size_t kMostRegions = 8, kColumnsInCache = 128;
  const std::vector<std::uint32_t> asked = evenSample(from.size(), count);
  const Table queries = from.select(asked, 0, from.height());
  const std::size_t regions = std::clamp<std::size_t>(count / from.size(), 1, kMostRegions);
  const std::size_t region_size = padded(divideRoundingUp(to.size(), regions));
  IndexPairs pairs;
  for (std::size_t region = 0; region < to.size(); region += region_size) {
    const std::size_t end = std::min(to.size(), region + region_size);
    std::vector<float> products(padded(asked.size()));
    std::vector<std::int32_t> best(products.size(), kNoMatch);
    forEachChunk(asked.size(), 128, [&](Chunk chunk) {
      for (std::size_t first = region; first < end; first += kColumnsInCache) {
        kernels::mostSimilar(queries.rows().fromColumn(chunk.first), chunk.count, to.rows(), first,
                             std::min(end, first + kColumnsInCache), to.height(), &products[chunk.first],
                             &best[chunk.first]);
      }
    });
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
