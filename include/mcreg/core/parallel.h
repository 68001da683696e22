#pragma once

#include <mcreg/core/rows.h>

#include <algorithm>
#include <cstddef>
#include <functional>

namespace mcreg::detail {

/// Runs `job` on this thread, and lets the loops inside it have `threads` threads, this one included. 0 keeps the limit
/// as it is, and a call inside another cannot raise it. The other threads come from a pool that all calls share; a
/// loop waits only for the tasks that they have taken.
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
