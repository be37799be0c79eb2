#include "sweep/threads.hpp"

#include <omp.h>

#include <algorithm>
#include <exception>
#include <vector>

namespace refugia::sweep {

Threads::Threads(int threads) : size_(threads > 0 ? threads : omp_get_max_threads()) {}

void Threads::run(const std::function<void(std::size_t)>& work) const {
  if (size_ == 1) return work(0);
  std::vector<std::exception_ptr> failures(size_);
#pragma omp parallel num_threads(size_)
  {
    const std::size_t thread = omp_get_thread_num();
    try {
      work(thread);
    } catch (...) {
      failures[thread] = std::current_exception();
    }
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

void Threads::for_each(std::size_t count, const std::atomic<bool>* stop,
                       const std::function<void(std::size_t)>& work) const {
  WorkQueue queue(count, std::clamp<std::size_t>(count / (16 * size_), 1, 16));
  run([&](std::size_t /*thread*/) {
    WorkQueue::Reader reader(queue);
    for (auto item = reader.take(); item && !is_set(stop); item = reader.take()) work(*item);
  });
}

}  // namespace refugia::sweep
