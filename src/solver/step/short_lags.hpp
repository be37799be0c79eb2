// A step that is longer than a lag has read a guess at itself. It is repeated, reading its own
// result, until the two agree.
#pragma once

#include "solver/history/trajectory.hpp"

namespace refugia::solver {

class ShortLags {
 public:
  ShortLags(const CompiledSystem& system, const Column& column, const Trajectory& trajectory)
      : system_(system), column_(column), trajectory_(trajectory) {}

  void reset();
  /// Returns false if the attempt must be repeated. One that will not converge is rejected.
  /// `own_step_weight` says how much the lags that vary have read of the attempt, from 0 to 1.
  bool has_converged(double own_step_weight);
  [[nodiscard]] bool is_repeating() const { return iterations_ > 0; }
  /// Lifts any pause on steps that are longer than the shortest lag.
  void allow_long_steps();

 private:
  [[nodiscard]] double change_from_guess(double own_step_weight) const;
  void account_for(int attempts);

  const CompiledSystem& system_;
  const Column& column_;
  const Trajectory& trajectory_;
  int iterations_ = 0;
  /// In shortest lags: what long steps have gained over steps of one lag, and the next pause.
  double gain_ = 0, pause_ = 0;
};

}  // namespace refugia::solver
