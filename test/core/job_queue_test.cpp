#include "core/job_queue.h"

#include <gtest/gtest.h>
#include <mcreg/core/parallel.h>

#include <future>
#include <numeric>

namespace mcreg::test {
namespace {

using detail::JobQueue;

TEST(JobQueue, RunsItsJobsInOrderWhileTheCallerGoesOn) {
  JobQueue queue;
  std::promise<void> started, released;
  queue.post([&] {
    started.set_value();
    released.get_future().wait();
  });
  started.get_future().wait();
  std::vector<int> order, expected(100);
  for (int i = 0; i < 100; ++i) queue.post([&order, i] { order.push_back(i); });
  EXPECT_EQ(queue.waiting(), 100U);
  released.set_value();
  queue.run([] {});
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(order, expected);
  EXPECT_EQ(queue.waiting(), 0U);
}

TEST(JobQueue, AnExceptionReachesTheCallerOnce) {
  JobQueue queue;
  EXPECT_THROW(queue.run([] { throw std::length_error("now"); }), std::length_error);
  queue.post([] { throw std::domain_error("later"); });
  queue.run([] {});
  int runs = 0;
  EXPECT_THROW(queue.post([&] { ++runs; }), std::domain_error);
  queue.post([&] { ++runs; });
  queue.run([] {});
  EXPECT_EQ(runs, 1);
}

TEST(JobQueue, ItsEndStopsAnEndlessJobAndDropsTheRest) {
  bool has_run = false;
  std::promise<void> started;
  {
    JobQueue queue;
    queue.post([&] {
      started.set_value();
      for (;;) detail::parallelFor(4, [](std::size_t /*i*/) {});
    });
    queue.post([&] { has_run = true; });
    started.get_future().wait();
  }
  EXPECT_FALSE(has_run);
}

}  // namespace
}  // namespace mcreg::test
