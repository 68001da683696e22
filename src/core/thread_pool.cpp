#include "core/thread_pool.h"

#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>

namespace mcreg::detail {
namespace {

std::atomic<ThreadPool*> the_pool{nullptr};  // Never destroyed: its threads sleep until the process ends.
[[maybe_unused]] const int kForgetPoolAtFork = pthread_atfork(nullptr, nullptr, [] { the_pool = nullptr; });

}  // namespace

Team*& Team::current() {
  thread_local Team* team = nullptr;
  return team;
}

struct ThreadPool::Loop {
  const std::function<void(std::size_t)>& task;
  const std::size_t count;
  Team& team;
  const Loop* const outer = innermost();  ///< The loop whose task began this one.
  std::atomic<std::size_t> next{0};
  std::size_t guests = 0;  ///< Other threads that are in it.
  std::atomic<bool> failed{false};
  std::exception_ptr failure{};

  static const Loop*& innermost() {
    thread_local const Loop* loop = nullptr;
    return loop;
  }

  bool isInside(const Loop& other) const { return this == &other || (outer != nullptr && outer->isInside(other)); }

  /// Takes tasks until none is left.
  void work() {
    const Loop* const last_loop = std::exchange(innermost(), this);
    Team* const last_team = std::exchange(Team::current(), &team);
    try {
      for (std::size_t i = next++; i < count; i = next++) task(i);
    } catch (...) {
      next = count;
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    innermost() = last_loop;
    Team::current() = last_team;
  }

  /// The same for a guest, which comes and goes with the lock held.
  void visit(Lock& lock) {
    ++guests;
    lock.unlock();
    work();
    lock.lock();
    --guests;
  }
};

ThreadPool& ThreadPool::shared() {
  ThreadPool* pool = the_pool;
  if (pool != nullptr) return *pool;
  auto fresh = std::make_unique<ThreadPool>();
  return the_pool.compare_exchange_strong(pool, fresh.get()) ? *fresh.release() : *pool;
}

template <typename Suits>
ThreadPool::Loop* ThreadPool::findWork(const Suits& suits) const {
  const auto found = std::find_if(open_.begin(), open_.end(), [&](Loop* l) { return l->next < l->count && suits(*l); });
  return found == open_.end() ? nullptr : *found;
}

void ThreadPool::run(Team& team, std::size_t count, const std::function<void(std::size_t)>& task) {
  Loop loop{task, count, team};
  Lock lock(mutex_);
  hire(team.size - 1);
  open_.push_back(&loop);
  announce();
  lock.unlock();
  loop.work();
  lock.lock();
  open_.erase(std::find(open_.begin(), open_.end(), &loop));
  while (loop.guests > 0) {  // Only loops inside this one are sure to end before it.
    Loop* inner = findWork([&](const Loop& other) { return other.isInside(loop); });
    if (inner != nullptr) {
      inner->visit(lock);
      announce();
    } else {
      awaitNews(lock);
    }
  }
  if (loop.failure) std::rethrow_exception(loop.failure);
}

void ThreadPool::hire(std::size_t wanted) {
  try {
    for (; workers_ < wanted; ++workers_) std::thread(&ThreadPool::serve, this).detach();
  } catch (const std::system_error&) {
    workers_ = wanted;  // The system has no more to give, and the loops need none.
  }
}

void ThreadPool::serve() {
  for (Lock lock(mutex_);;) {
    Loop* loop = findWork([](const Loop& open) { return open.team.helpers + 1 < open.team.size; });
    if (loop == nullptr) {
      awaitNews(lock);
      continue;
    }
    ++loop->team.helpers;
    loop->visit(lock);
    --loop->team.helpers;
    announce();
  }
}

void ThreadPool::announce() {
  ++news_;
  woken_.notify_all();
}

/// Spins first, for about as long as the gaps between the loops of a registration: to sleep and wake costs as much.
void ThreadPool::awaitNews(Lock& lock) {
  const unsigned seen = news_;
  const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
  lock.unlock();
  while (news_ == seen && std::chrono::steady_clock::now() < until) continue;
  lock.lock();
  woken_.wait(lock, [&] { return news_ != seen; });
}

}  // namespace mcreg::detail
