#pragma once

#include <mcreg/core/rows.h>

#include <algorithm>
#include <cstddef>
#include <functional>

namespace mcreg::detail {

/// Runs `job` on this thread, while a team stands by for the loops inside it. `threads` counts this one; 0 keeps the
/// limit as it is. A team must gather to begin and to end, which on a busy machine costs a time slice; a loop inside
/// waits only for the tasks that others have taken. So a public function forms one team for all of its loops.
void withThreads(int threads, const std::function<void()>& job);

/// The most threads that a loop started here can have.
std::size_t availableThreads();

/// Calls `task(i)` for each i below `count`. Loops may nest, and an exception reaches the caller.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task);

/// Runs two independent jobs, side by side if there are threads for it.
inline void inParallel(const std::function<void()>& first, const std::function<void()>& second) {
  parallelFor(2, [&](std::size_t which) { which == 0 ? first() : second(); });
}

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

/// Calls `task(i)` for each i below `size`, where a task is so small that only `chunk_size` of them are worth a thread.
template <typename Task>
void forEachIndex(std::size_t size, std::size_t chunk_size, const Task& task) {
  forEachChunk(size, chunk_size, [&](Chunk chunk) {
    for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) task(i);
  });
}

}  // namespace mcreg::detail
