#pragma once

#include <mcreg/core/rows.h>

#include <algorithm>
#include <cstddef>
#include <functional>

namespace mcreg::detail {

/// Limits the parallel loops that this thread starts, until it goes out of scope. 0 keeps the limit as it is.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads);
  ~ThreadLimit();
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;

 private:
  int previous_;
};

/// The threads that a loop started here can expect: inside another loop, about half of the team.
std::size_t availableThreads();

/// Calls `task(i)` for each i below `count`. Loops may nest, and an exception reaches the caller.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task);

struct Chunk {
  std::size_t index, first, count;
};

/// Cuts `size` items into chunks that depend on `chunk_size` alone. Sums taken for each chunk, then added in order,
/// have the same bits for any number of threads.
template <typename Task>
void forEachChunk(std::size_t size, std::size_t chunk_size, const Task& task) {
  parallelFor(divideRoundingUp(size, chunk_size), [&](std::size_t index) {
    const std::size_t first = index * chunk_size;
    task(Chunk{index, first, std::min(chunk_size, size - first)});
  });
}

}  // namespace mcreg::detail
