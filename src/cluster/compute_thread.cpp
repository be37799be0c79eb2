#include "cluster/compute_thread.hpp"

#include <utility>

#include "cluster/stop.hpp"
#include "store/packing.hpp"

namespace refugia::cluster {

ComputeThread::ComputeThread(sweep::Computation& computation)
    : computation_(computation), thread_([this](const std::stop_token& leave) { work(leave); }) {}

ComputeThread::~ComputeThread() { halted_ = true; }

void ComputeThread::submit(const Order& order) {
  const std::scoped_lock lock(mutex_);
  if (order.kind == Order::Kind::compute) {
    waiting_.push_back(order.points);
    ordered_.notify_one();
  } else if (order.kind == Order::Kind::recall) {
    for (const store::Range& points : waiting_)
      answers_.push_back({Answer::Kind::returned, points});
    waiting_.clear();
  } else {
    halted_ = true;
  }
}

std::vector<Answer> ComputeThread::collect(std::chrono::microseconds timeout) {
  std::unique_lock lock(mutex_);
  if (timeout.count() > 0) answered_.wait_for(lock, timeout, [&] { return !answers_.empty(); });
  return std::exchange(answers_, {});
}

void ComputeThread::work(const std::stop_token& leave) {
  std::unique_lock lock(mutex_);
  while (ordered_.wait(lock, leave, [&] { return !waiting_.empty(); })) {
    const store::Range points = waiting_.front();
    waiting_.pop_front();
    lock.unlock();
    Answer answer = compute(points);
    lock.lock();
    answers_.push_back(std::move(answer));
    answered_.notify_one();
  }
}

Answer ComputeThread::compute(store::Range points) {
  try {
    if (halted_) return {Answer::Kind::interrupted, points};
    const Clock::time_point start = Clock::now();
    const std::size_t record_size = computation_.layout().record_size();
    records_.resize(points.count * record_size);
    if (!computation_.compute(points.first, records_, &halted_)) {
      return {Answer::Kind::interrupted, points};
    }
    std::string packed = store::pack(records_, record_size);
    return {Answer::Kind::finished, points, seconds_since(start), std::move(packed)};
  } catch (const std::exception&) {
    return failure_answer(points);
  }
}

}  // namespace refugia::cluster
