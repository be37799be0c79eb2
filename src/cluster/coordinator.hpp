// Rank 0's loop: send what the scheduler says, save what comes back, and stop when told.
#pragma once

#include <exception>
#include <optional>
#include <span>
#include <string>

#include "cluster/communicator.hpp"
#include "cluster/compute_thread.hpp"
#include "cluster/link.hpp"
#include "cluster/scheduler.hpp"

namespace refugia::cluster {

class Coordinator {
 public:
  Coordinator(Link& link, const std::shared_ptr<sweep::Computation>& computation, const Plan& plan,
              std::span<const int> threads);

  /// Returns or throws only when every chunk has been answered. Returns what stopped it early.
  std::optional<std::string> run();

 private:
  void dispatch(double seconds_left);
  void send(int rank, const Order& order);
  void gather();
  void take(int rank, const Answer& answer);
  void halt(std::string reason);
  [[nodiscard]] double seconds_left() const;

  Link& link_;
  const Plan& plan_;
  Scheduler scheduler_;
  ComputeThread compute_thread_;
  Clock::time_point start_ = Clock::now();
  std::optional<std::string> stopped_by_;
  std::exception_ptr failure_;
};

}  // namespace refugia::cluster
