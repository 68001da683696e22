#include <mcreg/core/parallel.h>

#include <exception>
#include <mutex>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace mcreg::detail {
namespace {

thread_local int thread_limit = 0;

#ifdef _OPENMP
int threadCount() { return thread_limit > 0 ? thread_limit : omp_get_max_threads(); }

void runOnTeam(std::size_t count, const std::function<void(std::size_t)>& task) {
  std::exception_ptr failure;
  std::once_flag first_failure;
  const auto guarded = [&](std::size_t i) {
    try {
      task(i);
    } catch (...) {
      std::call_once(first_failure, [&] { failure = std::current_exception(); });
    }
  };
  if (omp_in_parallel() != 0) {  // Threads that are done with the outer loop take these tasks.
    const std::size_t tasks = std::min<std::size_t>(count, 8 * static_cast<std::size_t>(omp_get_num_threads()));
#pragma omp taskloop default(shared) num_tasks(tasks)
    for (std::size_t i = 0; i < count; ++i) guarded(i);
  } else {
#pragma omp parallel for default(shared) schedule(guided) num_threads(threadCount())
    for (std::size_t i = 0; i < count; ++i) guarded(i);
  }
  if (failure) std::rethrow_exception(failure);
}
#endif

}  // namespace

ThreadLimit::ThreadLimit(int threads) : previous_(thread_limit) {
  if (threads > 0) thread_limit = threads;
}

ThreadLimit::~ThreadLimit() { thread_limit = previous_; }

std::size_t availableThreads() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? std::min(threadCount(), omp_get_num_threads()) : threadCount();
#else
  return 1;
#endif
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task) {
#ifdef _OPENMP
  if (count > 1 && threadCount() > 1) return runOnTeam(count, task);
#endif
  for (std::size_t i = 0; i < count; ++i) task(i);
}

}  // namespace mcreg::detail
