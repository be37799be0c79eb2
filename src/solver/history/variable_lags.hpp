// The rates' reads of the past at times that are no constant lag, which may go out of bounds.
// The SIMD routines note theirs in the same rows.
#pragma once

#include <algorithm>
#include <optional>

#include "solver/history/trajectory.hpp"
#include "solver/outcome.hpp"

namespace refugia::solver {

class VariableLags {
 public:
  VariableLags(const CompiledSystem& system, const Column& column, Trajectory& trajectory)
      : system_(system), column_(column), trajectory_(trajectory) {}

  /// Forgets the reads of the last attempt.
  void reset() {
    read_discarded_ = false;
    column_[row::own_step_weight] = 0;
    column_[row::latest_at_step_end] = -infinity;
  }

  /// A value or its slope, at a stage of the attempt.
  Shifted read(std::size_t state, double when, bool slope);
  /// Only the last stage is accurate enough to tell the future from the present.
  void note_read_at_step_end(double when) {
    column_[row::latest_at_step_end] = std::max(column_[row::latest_at_step_end], when);
  }

  /// Above 0 if the attempt has read a time after its own start; 1 if a rate depends fully on that.
  [[nodiscard]] double own_step_weight() const { return column_[row::own_step_weight]; }
  /// If the attempt has read the future, or further back than what is kept.
  [[nodiscard]] std::optional<Outcome> fault() const;

 private:
  const CompiledSystem& system_;
  const Column& column_;
  Trajectory& trajectory_;
  bool read_discarded_ = false;
};

}  // namespace refugia::solver
