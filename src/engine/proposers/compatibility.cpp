#include "engine/proposers/compatibility.h"

#include <mcreg/core/parallel.h>

#include <numeric>

namespace mcreg::detail {

CompatibilityGraph::CompatibilityGraph(const CompatibilityTask& task)
    : size_(task.size), words_(divideRoundingUp(size_, 64)), bits_(size_ * words_) {
  forEachIndex(size_, 64, [&](std::size_t i) { kernels::findCompatible(task, i, &bits_[i * words_]); });
}

void CompatibilityGraph::countWithin(const std::uint64_t* set, std::size_t first, std::vector<std::uint32_t>& members,
                                     std::vector<std::uint32_t>& counts) const {
  members.clear();
  for (std::size_t w = first / 64; w < words_; ++w) {
    std::uint64_t word = w == first / 64 ? set[w] >> first % 64 << first % 64 : set[w];
    for (; word != 0; word &= word - 1) members.push_back(static_cast<std::uint32_t>(64 * w + __builtin_ctzll(word)));
  }
  counts.resize(members.size());
  kernels::countCommon(bits_.data(), words_, members.data(), members.size(), set, counts.data());
}

std::vector<std::uint32_t> CompatibilityGraph::seeds() const {
  constexpr std::size_t kChunkSize = 256;
  std::vector<std::vector<std::uint32_t>> parts(divideRoundingUp(size_, kChunkSize));
  forEachChunk(size_, kChunkSize, [&](Chunk chunk) {
    std::vector<std::uint32_t> triangles(size_), neighbors, common;
    for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) {
      countWithin(row(i), i, neighbors, common);
      for (std::size_t k = 0; k < neighbors.size(); ++k) {
        triangles[i] += common[k];
        triangles[neighbors[k]] += common[k];
      }
    }
    parts[chunk.index] = std::move(triangles);
  });
  std::vector<std::uint32_t> triangles(size_), order(size_);
  for (const auto& part : parts)
    std::transform(part.begin(), part.end(), triangles.begin(), triangles.begin(), std::plus());
  std::iota(order.begin(), order.end(), 0U);
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return triangles[a] > triangles[b]; });
  return order;
}

std::vector<std::uint32_t> CompatibilityGraph::growClique(std::uint32_t seed, std::size_t size) const {
  std::vector<std::uint32_t> clique = {seed}, members, counts;
  std::vector<std::uint64_t> open(row(seed), row(seed) + words_);
  while (clique.size() < size) {
    countWithin(open.data(), 0, members, counts);
    if (members.empty()) break;
    clique.push_back(members[std::max_element(counts.begin(), counts.end()) - counts.begin()]);
    std::transform(open.begin(), open.end(), row(clique.back()), open.begin(), std::bit_and());
  }
  return clique;
}

}  // namespace mcreg::detail
