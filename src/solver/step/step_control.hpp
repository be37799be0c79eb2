// The scalar part of step control: the first step, and fresh rates after a jump.
//
// The SIMD routines reuse a step's last rates as the next one's first. Where the rates jump, a
// *null step* of length 0 evaluates them again.
#pragma once

#include "solver/compile/compiled_system.hpp"

namespace refugia::solver {

class StepControl {
 public:
  StepControl(const CompiledSystem& system, const Column& column)
      : system_(system), column_(column) {}

  /// Begins with a null step, and goes on with `next_step`, or with one of its own choice if 0.
  void reset(double next_step);
  /// The length of the next real step; 0 if it is still to be chosen.
  [[nodiscard]] double next_step() const {
    return needs_rates_ ? step_after_rates_ : column_[row::wanted_step];
  }
  void set_next_step(double step) {
    (needs_rates_ ? step_after_rates_ : column_[row::wanted_step]) = step;
  }

  /// Whether the next attempt is a null step.
  [[nodiscard]] bool needs_rates() const { return needs_rates_; }
  void request_rates();
  /// Asks for another null step, as switches can flip one another. False after too many.
  bool repeat_null_step();
  /// After a null step: whether the fresh rates differ from the old by more than their error.
  [[nodiscard]] bool rates_have_jumped() const;
  /// After a null step. Returns false if the fresh rates are not finite.
  bool take_rates();

  /// Whether the step has shrunk to the resolution of the time.
  [[nodiscard]] bool has_stalled() const {
    return !needs_rates_ &&
           column_[row::wanted_step] < time_resolution * column_[row::step_end] + least_step;
  }

 private:
  [[nodiscard]] double first_step() const;

  const CompiledSystem& system_;
  const Column& column_;
  bool needs_rates_ = false;
  double step_after_rates_ = 0;
  int null_steps_ = 0;
};

}  // namespace refugia::solver
