#include "core/job_queue.h"

#include <sys/resource.h>

#include <future>
#include <memory>
#include <stdexcept>
#include <utility>

#include "core/checkpoint.h"

namespace mcreg::detail {

JobQueue::JobQueue() : thread_(&JobQueue::serve, this) {}

JobQueue::~JobQueue() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  woken_.notify_one();
  thread_.join();
}

void JobQueue::post(std::function<void()> job) {
  {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    jobs_.emplace_back([this, job = std::move(job)] {
      --waiting_;
      job();
    });
    ++waiting_;
  }
  woken_.notify_one();
}

void JobQueue::run(const std::function<void()>& job) {
  const auto task = std::make_shared<std::packaged_task<void()>>(job);
  std::future<void> done = task->get_future();
  {
    const std::lock_guard lock(mutex_);
    jobs_.emplace_back([task] { (*task)(); });
  }
  woken_.notify_one();
  done.get();
}

void JobQueue::serve() {
#ifdef __linux__
  ::setpriority(PRIO_PROCESS, 0, ::getpriority(PRIO_PROCESS, 0) + 5);  // Linux keeps a priority for each thread.
#endif
  const Checkpoint checkpoint([this] {
    if (stopping_) throw std::runtime_error("the queue is being destroyed");
  });
  for (std::unique_lock lock(mutex_);;) {
    woken_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
    if (stopping_) return;
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    std::exception_ptr failure;
    try {
      std::exchange(job, nullptr)();  // What it holds is freed before the lock is taken again.
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (failure) failure_ = std::move(failure);
  }
}

}  // namespace mcreg::detail
