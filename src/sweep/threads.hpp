// The one place that starts OpenMP threads.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <optional>

namespace refugia::sweep {

class Threads {
 public:
  /// With `threads` = 0, OpenMP chooses.
  explicit Threads(int threads);

  [[nodiscard]] std::size_t size() const { return size_; }
  /// Calls `work` on each thread with its number, and throws here what any of them threw.
  void run(const std::function<void(std::size_t thread)>& work) const;
  /// Shares out the items as threads come free. Those left when `stop` is set are skipped.
  void for_each(std::size_t count, const std::atomic<bool>* stop,
                const std::function<void(std::size_t item)>& work) const;

 private:
  std::size_t size_;
};

/// Hands out the numbers below a count, each once, to any threads.
class WorkQueue {
 public:
  explicit WorkQueue(std::size_t count, std::size_t at_once = 1)
      : count_(count), at_once_(at_once) {}

  /// A thread's own supply, drawn several at once so that threads seldom meet.
  class Reader {
   public:
    explicit Reader(WorkQueue& queue) : queue_(queue) {}
    std::optional<std::size_t> take() {
      if (next_ == end_) {
        next_ = queue_.next_.fetch_add(queue_.at_once_, std::memory_order_relaxed);
        end_ = next_ + queue_.at_once_;
      }
      return next_ < queue_.count_ ? std::optional(next_++) : std::nullopt;
    }

   private:
    WorkQueue& queue_;
    std::size_t next_ = 0, end_ = 0;
  };

 private:
  alignas(64) std::atomic<std::size_t> next_{0};
  alignas(64) std::size_t count_;
  std::size_t at_once_;
};

inline bool is_set(const std::atomic<bool>* stop) { return stop != nullptr && stop->load(); }

}  // namespace refugia::sweep
