// Repeats the orbits that violate claims at a tighter tolerance, before any is reported.
#pragma once

#include <optional>
#include <span>

#include "sweep/pipeline.hpp"
#include "sweep/theory_columns.hpp"

namespace refugia::sweep {

class CounterexampleCheck {
 public:
  /// The arguments must outlive it.
  CounterexampleCheck(const study::Study& study, const TheoryColumns& theory,
                      const Threads& threads)
      : study_(study), theory_(theory), threads_(threads) {}

  /// A violation that does not recur becomes undecided.
  void confirm(std::span<PointWork> points, const std::atomic<bool>* stop);

 private:
  const study::Study& study_;
  const TheoryColumns& theory_;
  const Threads& threads_;
  std::optional<Plan> tight_plan_;  ///< compiled on first use, as most studies never need it
  std::optional<Pipeline> tight_;
};

}  // namespace refugia::sweep
