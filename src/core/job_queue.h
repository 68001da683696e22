#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

namespace mcreg::detail {

/// Runs jobs one after another on a thread of its own, which gives way to the program's other threads.
class JobQueue {
 public:
  JobQueue();
  /// Drops the jobs that wait, and ends the present one at its next loop.
  ~JobQueue();
  JobQueue(const JobQueue&) = delete;
  JobQueue& operator=(const JobQueue&) = delete;

  /// Never waits for a job. If an earlier one of these has thrown, its exception is thrown here instead, once.
  void post(std::function<void()> job);

  /// Waits until the earlier jobs and this one are done. Its exception reaches the caller.
  void run(const std::function<void()>& job);

  /// The number of posted jobs that have not started.
  std::size_t waiting() const { return waiting_; }

 private:
  void serve();

  std::mutex mutex_;  ///< Guards the jobs and the failure.
  std::condition_variable woken_;
  std::deque<std::function<void()>> jobs_;
  std::exception_ptr failure_;
  std::atomic<std::size_t> waiting_{0};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace mcreg::detail
