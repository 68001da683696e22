#include "engine/proposers/inverted_file.h"

#include <mcreg/core/parallel.h>
#include <mcreg/core/statistics.h>
#include <mcreg/search/feature_kernels.h>

namespace mcreg::detail {
namespace {

/// Spherical k-means on a sample. Two rounds take the centres off the stray descriptors that they start on.
Table findCentres(const Table& descriptors, std::size_t count) {
  const std::size_t height = descriptors.height();
  const Table sample = descriptors.select(evenSample(descriptors.size(), 32 * count), 0, height);
  Table centres = sample.select(evenSample(sample.size(), count), 0, height);
  for (int round = 0; round < 2; ++round) {
    const std::vector<std::int32_t> nearest = findMostSimilar(sample, centres, 0, centres.size()).indices;
    centres = Table(height, centres.size());
    std::vector<float> squares(centres.size(), 1e-12F);
    for (std::size_t row = 0; row < height; ++row) {
      for (std::size_t i = 0; i < sample.size(); ++i) {
        if (nearest[i] != kNoMatch) centres[row][nearest[i]] += sample[row][i];
      }
      for (std::size_t k = 0; k < centres.size(); ++k) squares[k] += square(centres[row][k]);
    }
    for (std::size_t row = 0; row < height; ++row) {
      for (std::size_t k = 0; k < centres.size(); ++k) centres[row][k] /= std::sqrt(squares[k]);
    }
  }
  return centres;
}

/// The `probes` most similar centres of each query, side by side.
std::vector<std::uint32_t> chooseCentres(const Table& queries, const Table& centres, std::size_t probes) {
  const auto count = static_cast<Eigen::Index>(centres.size());
  std::vector<std::uint32_t> chosen(probes * queries.size());
  forEachChunk(queries.size(), 256, [&](Chunk chunk) {
    Eigen::ArrayXf products(count);
    for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) {
      products.setZero();
      for (std::size_t row = 0; row < queries.height(); ++row)
        products += queries[row][i] * Eigen::ArrayXf::Map(centres[row], count);
      for (std::size_t probe = 0; probe < probes; ++probe) {
        float* const best = std::max_element(products.data(), products.data() + count);
        chosen[probes * i + probe] = static_cast<std::uint32_t>(best - products.data());
        *best = -HUGE_VALF;
      }
    }
  });
  return chosen;
}

}  // namespace

std::vector<InvertedList> sortIntoLists(const Table& descriptors, const Table& queries, std::size_t count,
                                        std::size_t probes) {
  if (count <= probes) {
    return {{evenSample(descriptors.size(), descriptors.size()), evenSample(queries.size(), queries.size())}};
  }
  const Table centres = findCentres(descriptors, count);
  std::vector<InvertedList> lists(centres.size());
  const std::vector<std::int32_t> nearest = findMostSimilar(descriptors, centres, 0, centres.size()).indices;
  for (std::uint32_t i = 0; i < descriptors.size(); ++i) {
    if (nearest[i] != kNoMatch) lists[nearest[i]].descriptors.push_back(i);
  }
  const std::vector<std::uint32_t> chosen = chooseCentres(queries, centres, probes);
  for (std::size_t k = 0; k < chosen.size(); ++k)
    lists[chosen[k]].queries.push_back(static_cast<std::uint32_t>(k / probes));
  return lists;
}

MostSimilar findMostSimilar(const Table& queries, const Table& descriptors, std::size_t first, std::size_t end) {
  constexpr std::size_t kColumnsInCache = 128;
  MostSimilar best{std::vector<float>(padded(queries.size())),
                   std::vector<std::int32_t>(padded(queries.size()), kNoMatch)};
  forEachChunk(queries.size(), 128, [&](Chunk chunk) {
    for (std::size_t column = first; column < end; column += kColumnsInCache) {
      kernels::mostSimilar(queries.rows().fromColumn(chunk.first), chunk.count, descriptors.rows(), column,
                           std::min(end, column + kColumnsInCache), descriptors.height(), &best.products[chunk.first],
                           &best.indices[chunk.first]);
    }
  });
  return best;
}

MostSimilar findMostSimilar(const Table& queries, const Table& descriptors, const std::vector<std::uint32_t>& indices) {
  MostSimilar best = findMostSimilar(queries, descriptors.select(indices, 0, descriptors.height()), 0, indices.size());
  for (std::int32_t& index : best.indices)
    index = index == kNoMatch ? kNoMatch : static_cast<std::int32_t>(indices[index]);
  return best;
}

}  // namespace mcreg::detail
