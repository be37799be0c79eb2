#include "cluster/coordinator.hpp"

#include <limits>
#include <utility>

namespace refugia::cluster {

Coordinator::Coordinator(Link& link, const std::shared_ptr<sweep::Computation>& computation,
                         const Plan& plan, std::span<const int> threads)
    : link_(link),
      plan_(plan),
      scheduler_(plan.points, threads,
                 {plan.members, computation->layout().record_size(), plan.chunk}),
      compute_thread_(computation) {}

std::optional<std::string> Coordinator::run() {
  while (stopped_by_ ? scheduler_.waiting() : !scheduler_.finished()) {
    const double left = seconds_left();
    if (std::optional<std::string> signal = stop_signal()) halt(std::move(*signal));
    if (left <= 0) halt(plan_.deadline->name);
    if (!stopped_by_) dispatch(left);
    plan_.tick();
    if (scheduler_.waiting()) gather();
  }
  if (failure_) std::rethrow_exception(failure_);
  return scheduler_.finished() ? std::nullopt : stopped_by_;
}

double Coordinator::seconds_left() const {
  return plan_.deadline ? -seconds_since(plan_.deadline->time)
                        : std::numeric_limits<double>::infinity();
}

void Coordinator::dispatch(double seconds_left) {
  for (Scheduler::Dispatch& next : scheduler_.dispatch(seconds_left)) {
    if (plan_.locations && next.order.kind == Order::Kind::compute)
      next.order.locations = plan_.locations(next.order.points);
    send(next.rank, next.order);
  }
}

void Coordinator::send(int rank, const Order& order) {
  if (rank == 0) {
    compute_thread_.submit(order);
  } else {
    link_.send(rank, encode(order));
  }
}

void Coordinator::gather() {
  using namespace std::chrono_literals;
  // Our own answers end the wait at once. Alone, we wake only to look for signals.
  const std::chrono::microseconds timeout = link_.size() == 1 ? 50ms : link_.backoff(2ms);
  for (const Answer& answer : compute_thread_.collect(timeout)) take(0, answer);
  for (Link::Message& message : link_.receive()) {
    take(message.source, decode_answer(std::move(message.bytes)));
  }
}

void Coordinator::take(int rank, const Answer& answer) {
  scheduler_.receive(rank, answer);
  try {
    rethrow_failure(rank, answer);
    if (answer.kind == Answer::Kind::finished) {
      plan_.save({answer.points, static_cast<std::uint32_t>(rank), answer.seconds,
                  seconds_since(start_), answer.body});
      if (plan_.further_points) scheduler_.add(plan_.further_points());
    } else if (answer.kind == Answer::Kind::interrupted) {
      halt(stop_signal().value_or("a signal to rank " + std::to_string(rank)));
    }
  } catch (const std::exception&) {
    if (!failure_) failure_ = std::current_exception();
    halt("a failure");
  }
}

void Coordinator::halt(std::string reason) {
  if (stopped_by_) return;
  stopped_by_ = std::move(reason);
  for (int rank = 0; rank < link_.size(); ++rank) send(rank, {Order::Kind::halt});
}

}  // namespace refugia::cluster
