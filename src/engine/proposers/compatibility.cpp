#include "engine/proposers/compatibility.h"

#include <mcreg/core/parallel.h>
#include <mcreg/core/statistics.h>

#include <numeric>

namespace mcreg::detail {

CompatibilityGraph::CompatibilityGraph(const CompatibilityTask& task)
    : size_(task.size), words_(divideRoundingUp(size_, 64)), bits_(size_ * words_) {
  forEachIndex(size_, 64, [&](std::size_t i) { kernels::findCompatible(task, i, &bits_[i * words_]); });
  // The kernel has filled the upper triangle, and the lower is its mirror image.
  std::vector<std::uint32_t> neighbors;
  for (std::size_t i = 0; i < size_; ++i) {
    listMembers(row(i), i, neighbors);
    for (const std::uint32_t j : neighbors) bits_[j * words_ + i / 64] |= std::uint64_t{1} << i % 64;
  }
}

void CompatibilityGraph::listMembers(const std::uint64_t* set, std::size_t first,
                                     std::vector<std::uint32_t>& members) const {
  members.clear();
  for (std::size_t w = first / 64; w < words_; ++w) {
    std::uint64_t word = w == first / 64 ? set[w] >> first % 64 << first % 64 : set[w];
    for (; word != 0; word &= word - 1) members.push_back(static_cast<std::uint32_t>(64 * w + __builtin_ctzll(word)));
  }
}

std::vector<std::uint32_t> CompatibilityGraph::countWithin(const std::uint64_t* set,
                                                           const std::vector<std::uint32_t>& members) const {
  std::vector<std::uint32_t> counts(members.size());
  kernels::countCommon(bits_.data(), words_, members.data(), members.size(), set, counts.data());
  return counts;
}

std::vector<std::uint32_t> CompatibilityGraph::seeds() const {
  // On floors and walls a match has hundreds of neighbours. A sample of them tells its triangles well enough.
  constexpr std::size_t kMostNeighbors = 32;
  std::vector<double> triangles(size_);
  forEachChunk(size_, 256, [&](Chunk chunk) {
    std::vector<std::uint32_t> neighbors;
    for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) {
      listMembers(row(i), 0, neighbors);
      std::vector<std::uint32_t> sample = evenSample(neighbors.size(), kMostNeighbors);
      for (std::uint32_t& index : sample) index = neighbors[index];
      for (const std::uint32_t common : countWithin(row(i), sample))
        triangles[i] += static_cast<double>(common * neighbors.size()) / static_cast<double>(sample.size());
    }
  });
  std::vector<std::uint32_t> order(size_);
  std::iota(order.begin(), order.end(), 0U);
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return triangles[a] > triangles[b]; });
  return order;
}

std::vector<std::uint32_t> CompatibilityGraph::growClique(std::uint32_t seed, std::size_t size) const {
  std::vector<std::uint32_t> clique = {seed};
  std::vector<std::uint32_t> members;
  std::vector<std::uint64_t> open(row(seed), row(seed) + words_);
  while (clique.size() < size) {
    listMembers(open.data(), 0, members);
    if (members.empty()) break;
    const std::vector<std::uint32_t> counts = countWithin(open.data(), members);
    clique.push_back(members[std::max_element(counts.begin(), counts.end()) - counts.begin()]);
    std::transform(open.begin(), open.end(), row(clique.back()), open.begin(), std::bit_and());
  }
  return clique;
}

}  // namespace mcreg::detail
