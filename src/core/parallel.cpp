#include <mcreg/core/parallel.h>

#include "core/checkpoint.h"

const mcreg::detail::Checkpoint*& mcreg::detail::Checkpoint::innermost() {
  thread_local const Checkpoint* checkpoint = nullptr;
  return checkpoint;
}

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>

#include <atomic>
#include <exception>
#include <utility>

namespace mcreg::detail {
namespace {

thread_local int thread_limit = 0;

// The child of a fork has none of the threads that GCC's runtime keeps for its next team, and would wait for them for
// ever. So they are ended before a fork, and both processes start new ones. LLVM's runtime sees to this itself.
#ifndef KMP_VERSION_MAJOR
[[maybe_unused]] const int kForkHandler =
    pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif

/// An exception may not leave an OpenMP construct, so the first is kept until after it. No job starts after that.
class FirstFailure {
 public:
  template <typename Job>
  void guard(const Job& job) {
    try {
      if (!failed_) job();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::exception_ptr failure_;
  std::atomic<bool> failed_{false};
};

void shareWithTeam(std::size_t count, const std::function<void(std::size_t)>& task) {
  FirstFailure failure;
#pragma omp taskloop default(shared) num_tasks(std::min(count, 8 * availableThreads()))
  for (std::size_t i = 0; i < count; ++i) failure.guard([&] { task(i); });
  failure.rethrow();
}

}  // namespace

void withThreads(int threads, const std::function<void()>& job) {
  const int outer_limit = std::exchange(thread_limit, threads > 0 ? threads : thread_limit);
  FirstFailure failure;
  if (omp_in_parallel() != 0 || availableThreads() == 1) {
    failure.guard(job);
  } else {
#pragma omp parallel default(shared) num_threads(availableThreads())
#pragma omp master
    failure.guard(job);
  }
  thread_limit = outer_limit;
  failure.rethrow();
}

std::size_t availableThreads() {
  if (omp_in_parallel() == 0) return thread_limit > 0 ? thread_limit : omp_get_max_threads();
  return thread_limit > 0 ? std::min(thread_limit, omp_get_num_threads()) : omp_get_num_threads();
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task) {
  Checkpoint::pass();
  if (count > 1 && availableThreads() > 1) return withThreads(0, [&] { shareWithTeam(count, task); });
  for (std::size_t i = 0; i < count; ++i) task(i);
}

}  // namespace mcreg::detail

#else

namespace mcreg::detail {

void withThreads(int /*threads*/, const std::function<void()>& job) { job(); }

std::size_t availableThreads() { return 1; }

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task) {
  Checkpoint::pass();
  for (std::size_t i = 0; i < count; ++i) task(i);
}

}  // namespace mcreg::detail

#endif
