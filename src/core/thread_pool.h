#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <vector>

namespace mcreg::detail {

/// The threads that one public call may have: its own, and `size - 1` of the pool's.
struct Team {
  std::size_t size;
  std::size_t helpers = 0;  ///< The pool's that are in its loops now.

  /// The team that this thread works for, or null.
  static Team*& current();
};

/// Threads that join whatever loop has tasks left. A loop's own thread starts at once, and waits only for tasks that
/// others have taken. OpenMP's team must gather instead, which on a busy machine can make two threads slower than one.
class ThreadPool {
 public:
  /// The process's. The child of a fork gets a new one.
  static ThreadPool& shared();

  /// Calls `task(i)` for each i below `count`. The first exception reaches the caller, and no task starts after it.
  void run(Team& team, std::size_t count, const std::function<void(std::size_t)>& task);

 private:
  struct Loop;
  using Lock = std::unique_lock<std::mutex>;

  void hire(std::size_t wanted);
  [[noreturn]] void serve();
  void announce();
  void awaitNews(Lock& lock);
  template <typename Suits>
  Loop* findWork(const Suits& suits) const;

  std::mutex mutex_;  ///< Guards all below, each team's helpers, and each loop's guests.
  std::condition_variable woken_;
  std::atomic<unsigned> news_{0};  ///< Counts the loops that have opened, and the guests that have left one.
  std::vector<Loop*> open_;        ///< The oldest, whose tasks are the largest, first.
  std::size_t workers_ = 0;
};

}  // namespace mcreg::detail
