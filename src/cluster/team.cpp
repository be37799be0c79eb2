#include "cluster/team.hpp"

#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <thread>
#include <utility>

#include "cluster/coordinator.hpp"
#include "cluster/engine.hpp"
#include "cluster/link.hpp"
#include "cluster/messages.hpp"
#include "solver/instruction_set.hpp"
#include "store/bytes.hpp"

namespace refugia::cluster {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::milliseconds longest_worker_rest{5};

/// Returns the status that the rank is dismissed with.
int follow_orders(Link& link, sweep::Computation& computation) {
  Engine engine(computation);
  while (true) {
    if (stop_signal()) engine.obey({Order::Kind::halt});
    for (const Link::Message& message : link.receive()) {
      const Order order = decode_order(message.bytes);
      if (order.kind == Order::Kind::dismiss) return order.status;
      engine.obey(order);
    }
    for (Answer& answer : engine.collect(link.rest(longest_worker_rest))) {
      link.send(0, encode(std::move(answer)));
    }
  }
}

int await_dismissal(Link& link) {
  while (true) {
    for (const Link::Message& message : link.receive()) {
      const Order order = decode_order(message.bytes);
      if (order.kind == Order::Kind::dismiss) return order.status;
    }
    std::this_thread::sleep_for(link.rest(longest_worker_rest));
  }
}

}  // namespace

Team::Team() : link_(std::make_unique<Link>()) {}

Team::~Team() = default;

bool Team::leads() const { return link_->rank() == 0; }

int Team::threads(int asked) const {
  if (asked > 0) return asked;
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
  int share = omp_get_num_procs() / link_->cpu_sharers();
  // Not every site confines a job to the CPUs that it was given.
  if (const char* given = std::getenv("SLURM_CPUS_PER_TASK")) {
    share = std::min(share, std::atoi(given));
  }
  return std::max(1, share);
}

Rank Team::introduce(int asked_threads) const {
  return {threads(asked_threads), omp_get_num_procs(), link_->cpu_sharers(),
          solver::instruction_set()};
}

int Team::serve(const Factory& factory) {
  const std::string briefing = link_->broadcast("");
  if (briefing.empty()) return await_dismissal(*link_);
  store::ByteReader reader(briefing);
  const int asked_threads = reader.get<int>();
  std::unique_ptr<sweep::Computation> computation;
  Answer outcome;
  try {
    computation = factory(reader.rest(), threads(asked_threads));
  } catch (const std::exception&) {
    outcome = failure_answer({});
  }
  link_->send(0, encode(Greeting{introduce(asked_threads), outcome}));
  return computation ? follow_orders(*link_, *computation) : await_dismissal(*link_);
}

std::vector<Rank> Team::brief(std::string_view job, int asked_threads) {
  std::string briefing;
  store::put(briefing, asked_threads);
  briefing += job;
  link_->broadcast(std::move(briefing));
  briefed_ = true;

  std::vector<Greeting> greetings(link_->size());
  greetings[0].rank = introduce(asked_threads);
  for (int heard = 1; heard < link_->size();) {
    std::this_thread::sleep_for(link_->rest(500us));
    for (const Link::Message& message : link_->receive()) {
      greetings[message.source] = decode_greeting(message.bytes);
      ++heard;
    }
  }
  std::vector<Rank> ranks;
  for (int rank = 0; rank < link_->size(); ++rank) {
    rethrow_failure(rank, greetings[rank].outcome);
    ranks.push_back(greetings[rank].rank);
    threads_.push_back(ranks.back().threads);
  }
  return ranks;
}

std::optional<std::string> Team::sweep(sweep::Computation& computation, const Plan& plan) {
  return Coordinator(*link_, computation, plan, threads_).run();
}

void Team::dismiss(int status) {
  if (!briefed_) link_->broadcast("");
  for (int rank = 1; rank < link_->size(); ++rank) {
    link_->send(rank, encode(Order{Order::Kind::dismiss, {}, status}));
  }
}

}  // namespace refugia::cluster
