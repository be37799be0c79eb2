// Counts a member's attempts, and every so many decides which stepper would do better.
#pragma once

#include <cstdint>

#include "solver/compile/compiled_system.hpp"

namespace refugia::solver {

class StiffnessSwitch {
 public:
  struct Saved {
    std::int64_t steps = 0;
    bool stiff = false;
    double explicit_pace = 0;
    int checks_to_fail = 0;
  };

  StiffnessSwitch(const CompiledSystem& system, const Column& column)
      : system_(system), column_(column) {}

  void reset(const Saved& saved, double t_end);
  void set_end(double t_end) { t_end_ = t_end; }
  [[nodiscard]] Saved saved() const { return {steps(), stiff_, explicit_pace_, checks_to_fail_}; }

  /// The attempts so far, rejected ones included.
  [[nodiscard]] std::int64_t steps() const {
    return steps_at_next_check_ - static_cast<std::int64_t>(column_[row::countdown]);
  }
  [[nodiscard]] bool is_stiff() const { return stiff_; }
  /// It also is once the budget of steps is spent.
  [[nodiscard]] bool is_check_due() const { return column_[row::countdown] <= 0; }

  /// For an explicit member, after a real step: whether the stiff stepper deserves a trial.
  [[nodiscard]] bool suspects_stiffness() const;
  /// Starts that trial. Only the stiff stepper can slide.
  void become_stiff(bool sliding, double longest_lag);
  /// For a member at rest: starts a short trial, with one step for the whole time, if the explicit
  /// steps would cost more. Returns whether it has.
  bool start_rest(double until);
  /// For a stiff member: goes back to explicit steps if the stiff ones do not pay.
  void review_stiff_steps(bool sliding);
  void schedule_check();

 private:
  void check_after(std::int64_t attempts);
  /// The time gained by an attempt since the last check.
  [[nodiscard]] double pace() const;
  [[nodiscard]] bool is_limited_by_stability() const;

  const CompiledSystem& system_;
  const Column& column_;
  double t_end_ = 0;
  bool stiff_ = false;
  bool has_paid_ = false;     ///< in this spell of stiff steps
  int checks_to_fail_ = 0;    ///< before the spell ends
  double explicit_pace_ = 0;  ///< before the spell
  double checked_at_ = 0;
  std::int64_t steps_at_last_check_ = 0, steps_at_next_check_ = 0, explicit_interval_ = 0;
};

}  // namespace refugia::solver
