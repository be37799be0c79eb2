#include "cluster/communicator.hpp"

#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <thread>
#include <utility>

#include "cluster/compute_thread.hpp"
#include "cluster/coordinator.hpp"
#include "cluster/link.hpp"
#include "cluster/messages.hpp"
#include "formula/invariant.hpp"
#include "refugia/formula/input_error.hpp"
#include "solver/instruction_set.hpp"
#include "store/bytes.hpp"

namespace refugia::cluster {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::milliseconds longest_worker_backoff{5};

/// Returns the exit status that rank 0 sends.
int follow_orders(Link& link, const std::shared_ptr<sweep::Computation>& computation) {
  ComputeThread compute_thread(computation);
  while (true) {
    if (stop_signal()) compute_thread.submit({Order::Kind::halt});
    for (const Link::Message& message : link.receive()) {
      const Order order = decode_order(message.bytes);
      if (order.kind == Order::Kind::exit) return order.status;
      compute_thread.submit(order);
    }
    for (Answer& answer : compute_thread.collect(link.backoff(longest_worker_backoff))) {
      link.send(0, encode(std::move(answer)));
    }
  }
}

int await_exit(Link& link) {
  while (true) {
    for (const Link::Message& message : link.receive()) {
      const Order order = decode_order(message.bytes);
      if (order.kind == Order::Kind::exit) return order.status;
    }
    std::this_thread::sleep_for(link.backoff(longest_worker_backoff));
  }
}

}  // namespace

Communicator::Communicator() : link_(std::make_unique<Link>()) {}

Communicator::~Communicator() = default;

bool Communicator::is_root() const { return link_->rank() == 0; }

void Communicator::require_all_ranks() const {
  if (!link_->lacks_other_ranks()) return;
  throw InputError(
      "MPI started this task without the others of its job step: give srun the --mpi that suits "
      "the MPI library (`srun --mpi=list` names them; the job scripts take it as srun_options in "
      "site.sh), or set REFUGIA_MPI=no if each task is to work alone");
}

int Communicator::threads(int asked) const {
  if (asked > 0) return asked;
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
  int share = omp_get_num_procs() / link_->cpu_sharers();
  // Not every site confines a job to the CPUs that it was given.
  if (const char* given = std::getenv("SLURM_CPUS_PER_TASK")) {
    share = std::min(share, std::atoi(given));
  }
  return std::max(1, share);
}

Rank Communicator::describe_rank(int asked_threads) const {
  return {threads(asked_threads), omp_get_num_procs(), link_->cpu_sharers(),
          solver::instruction_set()};
}

int Communicator::serve(const Factory& factory) {
  const std::string description = link_->broadcast("");
  if (description.empty()) return await_exit(*link_);
  store::ByteReader reader(description);
  const int asked_threads = reader.get<int>();
  std::shared_ptr<sweep::Computation> computation;
  Answer outcome;
  try {
    computation = factory(reader.rest(), threads(asked_threads));
  } catch (const std::exception&) {
    outcome = failure_answer({});
  }
  link_->send(0, encode(StartupReport{describe_rank(asked_threads), outcome}));
  return computation ? follow_orders(*link_, computation) : await_exit(*link_);
}

std::vector<Rank> Communicator::start_workers(std::string_view job, int asked_threads) {
  REFUGIA_ASSERT(is_root() && !workers_started_, "rank 0 starts the workers once");
  std::string description;
  store::put(description, asked_threads);
  description += job;
  link_->broadcast(std::move(description));
  workers_started_ = true;

  std::vector<StartupReport> reports(link_->size());
  reports[0].rank = describe_rank(asked_threads);
  for (int heard = 1; heard < link_->size();) {
    std::this_thread::sleep_for(link_->backoff(500us));
    for (const Link::Message& message : link_->receive()) {
      reports[message.source] = decode_startup_report(message.bytes);
      ++heard;
    }
  }
  std::vector<Rank> ranks;
  for (int rank = 0; rank < link_->size(); ++rank) {
    rethrow_failure(rank, reports[rank].outcome);
    ranks.push_back(reports[rank].rank);
    threads_.push_back(ranks.back().threads);
  }
  return ranks;
}

std::optional<std::string> Communicator::sweep(
    const std::shared_ptr<sweep::Computation>& computation, const Plan& plan) {
  REFUGIA_ASSERT(workers_started_, "the workers are started before a sweep");
  return Coordinator(*link_, computation, plan, threads_).run();
}

void Communicator::release_workers(int status) {
  if (!workers_started_) link_->broadcast("");
  for (int rank = 1; rank < link_->size(); ++rank) {
    link_->send(rank, encode(Order{Order::Kind::exit, {}, status}));
  }
}

}  // namespace refugia::cluster
