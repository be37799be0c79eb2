// The scalar side of a lane. Each part owns one concern; this class only calls them in order.
#pragma once

#include <memory>
#include <optional>

#include "solver/compile/point_constants.hpp"
#include "solver/events/events.hpp"
#include "solver/events/impulses.hpp"
#include "solver/events/jump_evaluation.hpp"
#include "solver/events/saltation.hpp"
#include "solver/history/integral_forms.hpp"
#include "solver/history/panel_ends.hpp"
#include "solver/history/rescaler.hpp"
#include "solver/history/variable_lags.hpp"
#include "solver/lane.hpp"
#include "solver/step/right_hand_side.hpp"
#include "solver/step/short_lags.hpp"
#include "solver/step/step_control.hpp"
#include "solver/step/stiffness_switch.hpp"

namespace refugia::solver {

struct Snapshot {
  Trajectory::Saved trajectory;
  Breakpoints breakpoints;
  StiffnessSwitch::Saved stiffness;
  HeldAtZero::Saved held_at_zero;
  std::vector<std::size_t> below_range;
  std::vector<double> values;
  double time = 0, next_step = 0;
  bool jumped = false, tangents_valid = true;
  Impulses::Saved impulses{};
  IntegralForms::Saved integral_forms{};
  std::vector<double> jump_times{};
};

class Member final : private EventListener {
  const CompiledSystem& system_;

 public:
  Member(const CompiledSystem& system, ConstantsCache& cache, Column in_column)
      : system_(system), column(in_column), cache_(cache) {}
  Member(const Member&) = delete;
  Member& operator=(const Member&) = delete;

  void begin(std::span<const double> parameters, const model::InitialHistory& history);
  void resume(const Snapshot& snapshot, double t_end);
  [[nodiscard]] std::shared_ptr<const Snapshot> snapshot() const;
  /// As in Lane.
  void set_alarm(double when);
  void add_stop(double when);
  void set_end(double t_end);
  void expect_rest(double until);
  void introduce(std::size_t state, double value);
  void multiply(std::size_t state, double factor);

  /// Tries the planned step with a scalar method, in place of the SIMD routines.
  void attempt(Stepper& stepper);

  enum class Review {
    judge,           ///< accept or reject the attempt by its error
    judge_and_call,  ///< and call after_attempt()
    hold,            ///< try it again
  };
  /// Between an attempt and its judgement. Needed for null steps, and where the SIMD routines ask.
  Review review_attempt();
  /// After a judged attempt that needs attention. Returns whether the observer is due.
  bool after_attempt();
  /// Once the observer has seen the end of the step: the impulses that need no fresh rates first.
  void after_observer();

  /// Set once the member is over.
  [[nodiscard]] const std::optional<Outcome>& outcome() const { return outcome_; }
  [[nodiscard]] const PointConstants& constants() const { return *constants_; }
  [[nodiscard]] bool has_jumped() const { return jumped_; }
  [[nodiscard]] bool are_tangents_valid() const { return tangents_valid_; }
  [[nodiscard]] std::span<const std::size_t> below_range() const { return below_range_; }

  /// The parts refer to this, so that the member can be moved to another lane.
  Column column;
  Breakpoints breakpoints;
  Trajectory trajectory{system_, column};
  VariableLags variable_lags{system_, column, trajectory};
  PanelEnds panel_ends{system_, trajectory, breakpoints};
  Rescaler rescaler{system_, column, trajectory};
  StepControl control{system_, column};
  ShortLags short_lags{system_, column, trajectory};
  StiffnessSwitch stiffness{system_, column};
  RightHandSide right_hand_side{system_, column, trajectory, variable_lags};
  Events events{system_, column, trajectory, breakpoints, *this};
  Solution solution{system_, column, trajectory};
  PoincareSection section{column, trajectory, system_.is_map};
  Extrema extrema{system_.dimension, column, trajectory};
  HeldAtZero held_at_zero{system_, column};
  Tangents tangents{system_, column, trajectory};
  Impulses impulses{system_, column};
  IntegralForms integral_forms{system_, column, trajectory};
  JumpEvaluation jump_evaluation{system_, column, trajectory};
  Saltation saltation{system_, column, jump_evaluation, tangents};

 private:
  void load_constants(std::span<const double> parameters);
  void reset_parts(const StiffnessSwitch::Saved& steps, double next_step, double t_end);
  [[nodiscard]] double longest_step() const;
  void on_event(const Transition& transition) override;
  bool make_room_for_inflows();
  void finish_null_step();
  void check_variable_lags();
  Review review_generation();

  // In member_jumps.cpp.
  /// These return whether anything has jumped.
  bool apply_scheduled_impulses();
  bool apply_triggered_impulse();
  bool restore_integral_forms();
  void apply_impulse(const CompiledImpulse& impulse);
  /// Stores what jump_evaluation has found.
  void land(const Jump& jump);

  void refresh_alarm();
  void arrive_at_stop();
  void add_breakpoint(int order, std::optional<std::size_t> event = {});
  void set_stop();
  void rescale();
  void set_to_zero(std::size_t state);
  void become_stiff();
  void handle_stall();
  void check_progress();

  ConstantsCache& cache_;
  std::shared_ptr<const PointConstants> constants_;
  std::optional<Outcome> outcome_;
  std::vector<std::size_t> below_range_;
  double t_end_ = 0;
  double stepped_over_at_ = -infinity;               ///< when step_over_threshold() was last used
  double inflow_began_at_ = -infinity;               ///< when one last stalled the steps
  double alarm_ = infinity, extra_stop_ = infinity;  ///< the observer's
  bool jumped_ = false, tangents_valid_ = true;
  bool generation_is_due_ = false;   ///< the SIMD routines have left it to the scalar side
  bool state_switch_fired_ = false;  ///< since the last null step
};

}  // namespace refugia::solver
