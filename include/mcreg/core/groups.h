#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace mcreg::detail {

/// Which vertices are joined, by union-find. A group is named by its first vertex.
class Groups {
 public:
  explicit Groups(std::size_t count) : parents_(count), sizes_(count, 1) {
    std::iota(parents_.begin(), parents_.end(), std::size_t{0});
  }

  std::size_t of(std::size_t vertex) {
    while (parents_[vertex] != vertex) vertex = parents_[vertex] = parents_[parents_[vertex]];
    return vertex;
  }

  /// The number of vertices in the group of `vertex`.
  std::size_t size(std::size_t vertex) { return sizes_[of(vertex)]; }

  /// The first of those with the most vertices.
  std::size_t largest() const { return std::max_element(sizes_.begin(), sizes_.end()) - sizes_.begin(); }

  /// Whether they were apart.
  bool join(std::size_t a, std::size_t b) {
    a = of(a);
    b = of(b);
    if (a == b) return false;
    parents_[std::max(a, b)] = std::min(a, b);
    sizes_[std::min(a, b)] += sizes_[std::max(a, b)];
    return true;
  }

 private:
  std::vector<std::size_t> parents_, sizes_;
};

}  // namespace mcreg::detail
