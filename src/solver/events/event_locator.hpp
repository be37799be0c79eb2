// Finds where in the last attempt an event function crosses its threshold.
#pragma once

#include <vector>

#include "solver/history/trajectory.hpp"

namespace refugia::solver {

class EventLocator {
 public:
  EventLocator(const CompiledSystem& system, const Column& column, const Trajectory& trajectory)
      : system_(system), column_(column), trajectory_(trajectory) {}

  /// The event function on the attempt's dense output.
  double value_at(std::size_t event, double when);
  /// The time at which it passes the threshold, to within `precision` and never before it.
  double locate(std::size_t event, double threshold, bool upward, double precision);

 private:
  template <class Number, class Convert, class Evaluate>
  Number value_with(std::size_t event, double when, std::vector<Number>& scratch,
                    const Convert& convert, const Evaluate& evaluate) const;

  const CompiledSystem& system_;
  const Column& column_;
  const Trajectory& trajectory_;
  std::vector<double> scratch_;
  std::vector<formula::Extended> exact_scratch_;
};

}  // namespace refugia::solver
