// The rates' reads of the past at times that are no constant lag, which may go out of bounds.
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
    read_own_step_ = read_discarded_ = false;
    latest_at_step_end_ = -infinity;
  }

  /// A value or its slope, at a stage of the attempt.
  Shifted read(std::size_t state, double when, bool slope);
  /// Only the last stage is accurate enough to tell the future from the present.
  void note_read_at_step_end(double when) {
    latest_at_step_end_ = std::max(latest_at_step_end_, when);
  }

  /// Whether the attempt has read a time after its own start.
  [[nodiscard]] bool has_read_own_step() const { return read_own_step_; }
  /// If the attempt has read the future, or further back than what is kept.
  [[nodiscard]] std::optional<Outcome> fault() const;

 private:
  const CompiledSystem& system_;
  const Column& column_;
  Trajectory& trajectory_;
  bool read_own_step_ = false, read_discarded_ = false;
  double latest_at_step_end_ = -infinity;
};

}  // namespace refugia::solver
