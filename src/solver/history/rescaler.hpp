// Applies a Scaling to one member: its shifts, and the bands within which they hold.
#pragma once

#include "solver/history/scaling.hpp"
#include "solver/history/trajectory.hpp"

namespace refugia::solver {

class Rescaler {
 public:
  Rescaler(const CompiledSystem& system, const Column& column, Trajectory& trajectory)
      : system_(system),
        column_(column),
        trajectory_(trajectory),
        scaling_(system.singular_degree) {}

  /// `smallest_constant` is the least magnitude in the formulas.
  void reset(double smallest_constant);

  [[nodiscard]] bool has_overflowed() const;
  [[nodiscard]] bool has_left_band() const;
  /// Sets the bands and absolute tolerances for unshifted values. Returns whether that is not
  /// enough, so that choose_shifts() must follow.
  bool set_plain_bands();
  void choose_shifts();

  /// Whether it falls from so far down that following it would cost steps without end.
  [[nodiscard]] bool is_beyond_limit(std::size_t state) const;

 private:
  const CompiledSystem& system_;
  const Column& column_;
  Trajectory& trajectory_;
  Scaling scaling_;
  double smallest_constant_ = 1;
};

}  // namespace refugia::solver
