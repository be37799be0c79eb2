// Threads that work together on one block of points at a time.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "sweep/counterexamples.hpp"
#include "sweep/pipeline.hpp"
#include "sweep/theory_columns.hpp"

namespace refugia::sweep {

class Team {
 public:
  using WriteParameters = std::function<void(std::size_t point, std::span<double> values)>;
  using WriteUp = std::function<void(std::size_t point, const PointWork& work)>;

  /// The plan and the columns must outlive it.
  Team(const Plan& plan, const TheoryColumns& theory, int threads);

  [[nodiscard]] const Threads& threads() const { return threads_; }
  /// Takes the points in [from, to) to their verdicts and claims.
  void compute(std::size_t from, std::size_t to, const WriteParameters& write_parameters,
               const WriteUp& write_up, const std::atomic<bool>* stop);

 private:
  const study::Study& study_;
  const TheoryColumns& theory_;
  Threads threads_;
  Pipeline pipeline_;
  CounterexampleCheck counterexamples_;
  std::vector<PointWork> storage_;  ///< kept between blocks, to spare allocations
};

}  // namespace refugia::sweep
