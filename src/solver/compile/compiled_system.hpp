// A model taken apart into what the SIMD routines and the scalar steppers need.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <mutex>
#include <optional>
#include <vector>

#include "formula/lane_program.hpp"
#include "model/start.hpp"
#include "refugia/formula/evaluator.hpp"
#include "refugia/model/model.hpp"
#include "refugia/solver/settings.hpp"
#include "solver/compile/integrals.hpp"
#include "solver/compile/jump_formulas.hpp"
#include "solver/compile/machine_code.hpp"
#include "solver/history/breakpoints.hpp"
#include "solver/rows.hpp"

namespace refugia::solver {

struct StateTraits {
  bool population = false;
  std::optional<std::size_t> ring;  ///< where its past is kept, if it is read
  double rtol = 0;
  /// For a population's tangent: that population, whose size sets its tolerance.
  std::optional<std::size_t> companion;
};

/// A state at a constant lag. Delay i is input i of the lowered formulas.
struct Delay {
  std::size_t state = 0, ring = 0;
  std::size_t lag = 0;  ///< index among the distinct lags
};

/// Happens where its event function crosses a threshold, which makes the solution less smooth.
struct Event {
  enum class Kind {
    kink,        ///< the argument of abs, or the difference within min or max
    comparison,  ///< holds if positive; its truth is a control, frozen during a step
    sign,   ///< a comparison with a second control, which is 0 while the function is 0, and else 1
    floor,  ///< every whole number is a threshold; its value is the sum of two controls
    lagged_time,  ///< a past time that is no constant lag; two controls keep it off jumps
  } kind = Kind::kink;
  bool holds_at_zero = false;
  bool reads_states = false;
  std::size_t control = 0;
  bool in_rates = true;   ///< or else only in the condition of an impulse
  double precision = 0;   ///< to which it is located, as a share of the step
  std::size_t state = 0;  ///< that a lagged time reads
  /// For each state, by how many orders it is smoother at the event than those whose rates have
  /// the event. Empty unless a lag varies.
  std::vector<int> smoothing{};

  /// The rates jump at it. Where the solution slides, its first control chooses the side.
  [[nodiscard]] bool is_jump() const { return kind != Kind::kink && kind != Kind::lagged_time; }
};

/// An event's function by itself, for locating it.
struct EventFunction {
  formula::Evaluator value;
  std::vector<std::size_t> states, delays;  ///< that it reads
};

/// The nonzero derivatives of the lowered rates by the states and the delays.
struct Jacobian {
  struct Entry {
    std::size_t rate, state;
    std::optional<std::size_t> delay;
  };
  std::vector<Entry> entries;
  formula::Evaluator values;
};

struct CompiledSystem {
  CompiledSystem(const model::Model& model, const Settings& settings, std::size_t tangents);

  Settings settings;
  std::size_t dimension;  ///< the model's dynamic states; each tangent has as many
  std::size_t tangents;
  std::vector<StateTraits> states;
  std::vector<std::size_t> ring_states;
  std::size_t own_rings = 0;  ///< those of the model's states, which come first
  std::vector<Delay> delays;
  std::vector<Event> events;
  std::size_t control_count = 0;  ///< inputs after the delays

  bool forced = false;
  bool seasonal = false;           ///< the forcing is periodic or quasiperiodic
  bool reads_time = false;         ///< the lowered formulas do
  bool has_variable_lags = false;  ///< the rates read the past other than through delays

  bool has_comparison = false;  ///< or another jump, among the events
  bool unbounded_lag = false;   ///< no constant bounds how far back the model reads
  /// Lags that vary follow the breakpoints below this order.
  int followed_order = Breakpoints::highest_order;
  int singular_degree = 1;  ///< of the products within quotients, which must not underflow

  std::vector<CompiledIntegral> integrals;  ///< in the rates
  bool joins_steps = false;                 ///< one of them may
  RowMap rows;
  std::array<std::vector<formula::Instruction>, dormand_prince::stages> stage_programs;

  /// Gives the program's fixed values, then the lags, then the frequencies of the forcing.
  formula::Evaluator constants;
  std::size_t fixed_count = 0, lag_count = 0;

  std::vector<formula::Expr> lowered_rates;
  formula::Evaluator lowered;  ///< those, then the event functions
  formula::Evaluator rates;    ///< as the model writes them
  formula::Evaluator values;   ///< of the states that have no rate
  formula::Evaluator variable_times;
  std::vector<EventFunction> event_functions;
  model::StartRules start;

  bool is_map = false;
  std::optional<Jump> generation;  ///< of a map, for what the SIMD routines cannot compute
  std::vector<CompiledImpulse> impulses;
  formula::Evaluator schedule;    ///< the impulses' periods and times
  formula::Evaluator conditions;  ///< of the impulses that have one, from the controls
  std::vector<CompiledIntegralForm> integral_forms;
  std::vector<formula::Evaluator> event_variations;  ///< if there are tangents
  /// A state with a lag jumps at a time that depends on the states, so a tangent shifts the jump.
  bool has_moving_jumps = false;

  /// Where a switch or a moving lag can hide within a step, steps shorten as it is approached.
  [[nodiscard]] bool limits_approach() const { return has_comparison || has_variable_lags; }
  /// Whether a tangent may jump.
  [[nodiscard]] bool has_saltations() const {
    return !impulses.empty() || std::ranges::any_of(events, [](const Event& event) {
      return event.is_jump() && event.reads_states;
    });
  }
  [[nodiscard]] std::size_t control_row(std::size_t i) const { return rows.other(i); }
  [[nodiscard]] std::size_t fixed_row(std::size_t i) const { return rows.other(control_count + i); }
  /// Made on first use, as few models are stiff.
  [[nodiscard]] const Jacobian& jacobian() const;

  /// Likewise, for vectors of 4 or 8. Null if the stages must be interpreted.
  [[nodiscard]] const MachineStages* machine_stages(std::size_t vector_size) const;

 private:
  mutable std::array<std::once_flag, 2> machine_stages_made_;
  mutable std::array<std::unique_ptr<MachineStages>, 2> machine_stages_;
  mutable std::once_flag jacobian_made_;
  mutable Jacobian jacobian_;
};

}  // namespace refugia::solver
