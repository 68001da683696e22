// The thread pool. test/sanitize.sh also builds this file alone, for ThreadSanitizer.
#include <gtest/gtest.h>
#include <mcreg/core/parallel.h>

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <numeric>
#include <thread>

namespace mcreg::test {
namespace {

TEST(Parallel, NestedLoopsVisitEveryIndexOnce) {
  std::vector<std::atomic<int>> visits(700);
  const auto visitRow = [&](std::size_t i) { detail::parallelFor(100, [&](std::size_t j) { ++visits[100 * i + j]; }); };
  detail::withThreads(3, [&] { detail::parallelFor(7, visitRow); });
  EXPECT_EQ(std::count(visits.begin(), visits.end(), 1), 700);
}

TEST(Parallel, ATeamHasExactlyItsThreadsWhileOthersUseThePoolToo) {
  const auto useThree = [](int& most) {
    std::mutex mutex;
    std::condition_variable changed;
    int inside = 0;
    detail::withThreads(3, [&] {
      detail::parallelFor(30, [&](std::size_t /*task*/) {
        std::unique_lock lock(mutex);
        most = std::max(most, ++inside);
        changed.notify_all();
        changed.wait_for(lock, std::chrono::seconds(2), [&] { return most >= 3; });
        lock.unlock();
        std::this_thread::yield();
        lock.lock();
        --inside;
      });
    });
  };
  detail::withThreads(8, [] { detail::parallelFor(2, [](std::size_t /*task*/) {}); });  // More than both need.
  int first = 0, second = 0;
  std::thread other(useThree, std::ref(second));
  useThree(first);
  other.join();
  EXPECT_EQ(std::pair(first, second), std::pair(3, 3));
}

TEST(Parallel, AnExceptionReachesTheCallerAndEndsTheLimit) {
  const std::size_t usual = detail::availableThreads();
  const auto overrun = [] { detail::parallelFor(50, [](std::size_t i) { std::vector<int>(40).at(i) = 1; }); };
  for (const int threads : {1, 3}) {
    EXPECT_THROW(detail::withThreads(threads, overrun), std::out_of_range);
    EXPECT_EQ(detail::availableThreads(), usual);
  }
}

TEST(Parallel, AJobStaysOnItsThreadAndSoDoLoopsLimitedToOne) {
  std::vector<std::thread::id> runners(50);
  const auto record = [&](std::size_t i) { runners[i] = std::this_thread::get_id(); };
  detail::withThreads(3, [&] { detail::withThreads(1, [&] { detail::parallelFor(runners.size(), record); }); });
  EXPECT_EQ(std::count(runners.begin(), runners.end(), std::this_thread::get_id()), 50);
}

TEST(Parallel, WhatTasksWriteIsSeenByTheCallerAndByTheNextLoop) {
  const auto countUp = [](std::vector<int>& cells) {
    detail::withThreads(4, [&] {
      for (std::size_t round = 0; round < 200; ++round) {
        detail::parallelFor(8, [&](std::size_t i) {
          detail::parallelFor(4, [&](std::size_t j) { ++cells[4 * ((i + round) % 8) + j]; });
        });
      }
    });
  };
  std::vector<int> first(32), second(32);
  std::thread other(countUp, std::ref(second));
  countUp(first);
  other.join();
  EXPECT_EQ(first, std::vector<int>(32, 200));
  EXPECT_EQ(second, first);
}

}  // namespace
}  // namespace mcreg::test
