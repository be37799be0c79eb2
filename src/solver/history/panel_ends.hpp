// Where the panels of a quadrature over the past must end, if one may span a few steps.
//
// Four Gauss nodes have order 8, and a step has order 5. So where the solution is smooth, they are
// far within the tolerance across four steps.
#pragma once

#include <cstdint>
#include <vector>

#include "solver/history/trajectory.hpp"

namespace refugia::solver {

class PanelEnds {
 public:
  PanelEnds(const CompiledSystem& system, const Trajectory& trajectory,
            const Breakpoints& breakpoints)
      : system_(system), trajectory_(trajectory), breakpoints_(breakpoints) {}

  void reset() {
    ends_.clear();
    next_piece_ = 0;
  }
  /// As Trajectory::corners, less those that a panel may span.
  void append(double from, double to, std::vector<double>& times);

 private:
  void catch_up();
  void cut(std::int64_t first, std::int64_t count);
  [[nodiscard]] bool is_smooth(std::int64_t first, std::int64_t count) const;

  const CompiledSystem& system_;
  const Trajectory& trajectory_;
  const Breakpoints& breakpoints_;
  std::vector<double> ends_;  ///< up to the beginning of the next piece
  std::int64_t next_piece_ = 0;
};

}  // namespace refugia::solver
