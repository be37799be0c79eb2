// Computes a rank's chunks on a thread of its own, which leaves the main thread free for messages.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "cluster/messages.hpp"
#include "refugia/sweep/sweep.hpp"

namespace refugia::cluster {

class ComputeThread {
 public:
  explicit ComputeThread(sweep::Computation& computation);
  ~ComputeThread();

  void submit(const Order& order);
  /// The answers that are ready, as soon as there is one or when `timeout` has run out.
  std::vector<Answer> collect(std::chrono::microseconds timeout);

 private:
  void work(const std::stop_token& leave);
  Answer compute(store::Range points);

  sweep::Computation& computation_;
  std::vector<double> records_;
  std::atomic<bool> halted_ = false;
  std::mutex mutex_;  // guards the next two
  std::deque<store::Range> waiting_;
  std::vector<Answer> answers_;
  std::condition_variable_any ordered_;
  std::condition_variable answered_;
  std::jthread thread_;
};

}  // namespace refugia::cluster
