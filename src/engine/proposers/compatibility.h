#pragma once

#include <mcreg/search/feature_kernels.h>

#include <vector>

namespace mcreg::detail {

/// Joins the matches that one rigid motion could satisfy together. Right matches form a clique.
class CompatibilityGraph {
 public:
  explicit CompatibilityGraph(const CompatibilityTask& task);

  /// The matches by the triangles that they are in, most first: the second-order compatibility of SC²-PCR.
  std::vector<std::uint32_t> seeds() const;

  /// Adds to `seed`, in turn, the match that keeps the most others compatible with all so far.
  std::vector<std::uint32_t> growClique(std::uint32_t seed, std::size_t size) const;

 private:
  const std::uint64_t* row(std::size_t i) const { return bits_.data() + i * words_; }

  /// Lists the members of `set` from `first` on.
  void listMembers(const std::uint64_t* set, std::size_t first, std::vector<std::uint32_t>& members) const;
  /// For each of `members`, the number of its neighbours within `set`.
  std::vector<std::uint32_t> countWithin(const std::uint64_t* set, const std::vector<std::uint32_t>& members) const;

  std::size_t size_, words_;
  std::vector<std::uint64_t> bits_;
};

}  // namespace mcreg::detail
