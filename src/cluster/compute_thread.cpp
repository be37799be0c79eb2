#include "cluster/compute_thread.hpp"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <utility>

#include "cluster/heap.hpp"
#include "store/packing.hpp"

namespace refugia::cluster {

struct ComputeThread::Work {
  void run(const std::stop_token& leave) {
    prepare_heap();
    std::unique_lock lock(mutex);
    while (ordered.wait(lock, leave, [&] { return !waiting.empty(); })) {
      const Order order = std::move(waiting.front());
      waiting.pop_front();
      in_hand = order.points;
      lock.unlock();
      Answer answer = compute(order);
      lock.lock();
      if (abandoned) return;
      in_hand.reset();
      answers.push_back(std::move(answer));
      answered.notify_one();
    }
  }

  Answer compute(const Order& order) {
    const store::Range points = order.points;
    try {
      if (halted) return {Answer::Kind::interrupted, points};
      const Clock::time_point start = Clock::now();
      const std::size_t record_size = computation->layout().record_size();
      records.resize(points.count * record_size);
      const bool whole = order.locations.empty()
                             ? computation->compute(points.first, records, &halted)
                             : computation->compute_at(order.locations, records, &halted);
      if (!whole) return {Answer::Kind::interrupted, points};
      std::string packed = store::pack(records, record_size);
      return {Answer::Kind::finished, points, seconds_since(start), std::move(packed)};
    } catch (const std::exception&) {
      return failure_answer(points);
    }
  }

  void give_back_waiting(Answer::Kind kind) {
    for (const Order& order : waiting) answers.push_back({kind, order.points});
    waiting.clear();
  }

  std::shared_ptr<sweep::Computation> computation;
  std::vector<double> records;
  std::atomic<bool> halted = false;
  std::mutex mutex;  // guards the next four
  std::deque<Order> waiting;
  std::optional<store::Range> in_hand;
  std::vector<Answer> answers;
  bool abandoned = false;
  std::condition_variable_any ordered;
  std::condition_variable answered;
};

ComputeThread::ComputeThread(std::shared_ptr<sweep::Computation> computation)
    : work_(std::make_shared<Work>()) {
  work_->computation = std::move(computation);
  thread_ = std::jthread([work = work_](const std::stop_token& leave) { work->run(leave); });
}

ComputeThread::~ComputeThread() { work_->halted = true; }

void ComputeThread::submit(const Order& order) {
  const std::scoped_lock lock(work_->mutex);
  if (order.kind == Order::Kind::compute) {
    work_->waiting.push_back(order);
    work_->ordered.notify_one();
  } else if (order.kind == Order::Kind::recall) {
    work_->give_back_waiting(Answer::Kind::returned);
  } else if (!work_->halted.exchange(true)) {
    halted_at_ = Clock::now();
  }
}

std::vector<Answer> ComputeThread::collect(std::chrono::microseconds timeout) {
  Work& work = *work_;
  std::unique_lock lock(work.mutex);
  if (timeout.count() > 0) {
    work.answered.wait_for(lock, timeout, [&] { return !work.answers.empty(); });
  }
  if (work.in_hand && halted_at_ && Clock::now() - *halted_at_ > stop_grace) {
    work.answers.push_back({Answer::Kind::interrupted, *work.in_hand});
    work.in_hand.reset();
    work.abandoned = true;
    thread_.detach();
  }
  if (work.abandoned) work.give_back_waiting(Answer::Kind::interrupted);
  return std::exchange(work.answers, {});
}

}  // namespace refugia::cluster
