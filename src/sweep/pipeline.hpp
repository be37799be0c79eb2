// The stages that take a block of points from their parameters to their verdicts.
#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "sweep/block.hpp"
#include "sweep/threads.hpp"
#include "sweep/worker.hpp"

namespace refugia::sweep {

class Pipeline {
 public:
  /// The plan and the threads must outlive it.
  Pipeline(const Plan& plan, bool with_probes, const Threads& threads);

  /// Each point needs its parameters and `members`. Returns false if it was stopped.
  bool analyse(std::span<PointWork> points, const std::atomic<bool>* stop);

 private:
  template <class Action>
  void for_each_point(const Action& action);
  template <class Action>
  auto of_each_point(const Action& action);
  template <class Job>
  void share_out(std::size_t count, const Job& job);

  /// For each point.
  using OrbitJobs = std::vector<std::vector<OrbitJob>>;

  [[nodiscard]] std::vector<OrbitJob> set_up(PointWork& point) const;
  [[nodiscard]] std::vector<OrbitJob> add_probes(PointWork& point) const;
  /// Integrates the orbits, and reviews their fates by the exponents where they end.
  void follow(OrbitJobs jobs);
  void integrate(std::span<const OrbitJob> jobs);
  [[nodiscard]] std::vector<InvasionJob> add_communities(PointWork& point,
                                                         std::span<const OrbitJob> jobs) const;
  /// Returns the orbits that must be run again.
  [[nodiscard]] std::vector<OrbitJob> review(PointWork& point,
                                             std::span<const OrbitJob> jobs) const;
  void review_boundary(PointWork& point) const;
  void sample_attractors();
  void conclude(PointWork& point) const;

  const Plan& plan_;
  bool with_probes_;
  const Threads& threads_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::span<PointWork> points_;
  const std::atomic<bool>* stop_ = nullptr;
};

}  // namespace refugia::sweep
