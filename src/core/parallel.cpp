#include <mcreg/core/parallel.h>

#include <utility>

#include "core/checkpoint.h"
#include "core/thread_pool.h"

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>
#endif

namespace mcreg::detail {
namespace {

#ifdef _OPENMP
/// What the user has told OpenMP. Inside a region of theirs, the cores are taken.
std::size_t defaultThreads() { return omp_in_parallel() != 0 ? 1 : omp_get_max_threads(); }

// Ceres's sparse solver uses OpenMP. The child of a fork has none of the threads that GCC's runtime keeps for its next
// team, and would wait for them for ever; so they are ended before. LLVM's runtime sees to this itself.
#ifndef KMP_VERSION_MAJOR
[[maybe_unused]] const int kEndTeamAtFork =
    pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
#else
std::size_t defaultThreads() { return 1; }
#endif

}  // namespace

const Checkpoint*& Checkpoint::innermost() {
  thread_local const Checkpoint* checkpoint = nullptr;
  return checkpoint;
}

std::size_t availableThreads() { return Team::current() != nullptr ? Team::current()->size : defaultThreads(); }

void withThreads(int threads, const std::function<void()>& job) {
  const std::size_t wanted = threads > 0 ? static_cast<std::size_t>(threads) : availableThreads();
  if (Team::current() != nullptr && wanted >= Team::current()->size) return job();
  Team team{wanted};
  struct Restore {
    Team* outer;
    ~Restore() { Team::current() = outer; }
  } const restore{std::exchange(Team::current(), &team)};
  job();
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task) {
  Checkpoint::pass();
  if (count > 1 && availableThreads() > 1)
    return withThreads(0, [&] { ThreadPool::shared().run(*Team::current(), count, task); });
  for (std::size_t i = 0; i < count; ++i) task(i);
}

}  // namespace mcreg::detail
