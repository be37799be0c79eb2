#include "solver/compile/compiled_system.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>

#include "formula/transform.hpp"
#include "model/structure.hpp"
#include "solver/compile/singular_degree.hpp"
#include "solver/compile/smoothness.hpp"
#include "solver/integrator.hpp"

namespace refugia::solver {
namespace {

using formula::Expr;
using formula::Op;

// The position of `item` in `items`, to which it is added if it is new.
template <class T>
std::size_t enlist(std::vector<T>& items, const T& item) {
  const std::size_t position = std::ranges::find(items, item) - items.begin();
  if (position == items.size()) items.push_back(item);
  return position;
}

// A delay for each lagged state that the rates read, and one for any other lag: it keeps the
// history.
void place_delays(std::span<const Expr> rates, const model::Lags& use, CompiledSystem& system) {
  std::vector<Expr> lags = use.constant;
  std::vector<std::pair<std::size_t, std::size_t>> wanted;
  formula::visit(rates, [&](const Expr& part) {
    if (part.op() != Op::past || (part.reads() & formula::reads_dummy) != 0) return;
    if (const auto lag = formula::constant_lag(part[0]); lag && !lag->is(0)) {
      enlist(wanted, {part.index(), enlist(lags, *lag)});
    }
  });
  for (std::size_t lag = 0; lag < lags.size(); ++lag) {
    if (std::ranges::none_of(wanted, [&](const auto& delay) { return delay.second == lag; })) {
      wanted.emplace_back(use.states.front(), lag);
    }
  }
  for (std::size_t copy = 0; copy <= system.tangents; ++copy) {
    for (const auto& [state, lag] : wanted) {
      const std::size_t index = copy * system.dimension + state;
      system.delays.push_back({index, system.states[index].ring.value_or(0), lag});
    }
  }
}

// Replaces constant lags and the truth of comparisons by inputs, and lists the event functions.
class Lowering {
 public:
  Lowering(CompiledSystem& system, std::vector<Expr> lags)
      : system_(system), lags_(std::move(lags)) {}

  Expr operator()(const Expr& part) {
    if (part.is_fixed() || part.arguments().empty()) return part;
    if (const auto known = known_.find(part); known != known_.end()) return known->second;
    return known_.emplace(part, lower(part)).first->second;
  }

  std::vector<Expr> event_functions;
  std::vector<Expr> written_functions;  ///< the same, as the model writes them
  std::vector<Expr> event_parts;        ///< of the model's formulas, that have the events
  bool in_rates = true;                 ///< for the events that are found from now on

 private:
  Expr lower(const Expr& part) {
    std::vector<Expr> arguments;
    for (const Expr& argument : part.arguments()) arguments.push_back((*this)(argument));
    const Op op = part.op();
    if (op == Op::integral) return relative_to_now(Expr::make(op, arguments, part.index()));
    if ((part.reads() & formula::reads_dummy) != 0) {
      if (op == Op::past) system_.has_variable_lags = true;
    } else if (op == Op::past) {
      return lower_past(part, arguments[0]);
    } else if (system_.is_map) {
      if (op == Op::floor) arguments[0] = raised(arguments[0]);
    } else if (op == Op::less || op == Op::less_equal) {
      return control(add_event(Event::Kind::comparison, part, arguments[1] - arguments[0], 1));
    } else if (op == Op::sign) {
      const std::size_t first = add_event(Event::Kind::sign, part, arguments[0], 2);
      return (2 * control(first) - 1) * control(first + 1);
    } else if (op == Op::floor) {
      return lower_floor(part, arguments[0]);
    } else if (op == Op::atan2) {
      return lower_angle(part, arguments[0], arguments[1]);
    } else if (op == Op::min || op == Op::max) {
      add_event(Event::Kind::kink, part, arguments[0] - arguments[1], 0);
    } else if (op == Op::abs) {
      add_event(Event::Kind::kink, part, arguments[0], 0);
    }
    return Expr::make(op, arguments, part.index());
  }

  // Lanes divide by multiplying with a reciprocal, which can leave 49/49 just short of 1.
  static Expr raised(const Expr& argument) {
    constexpr double rounding = 4e-16;
    return argument + rounding * Expr::make(Op::abs, {argument});
  }

  Expr lower_floor(const Expr& part, const Expr& argument) {
    const std::size_t first = add_event(Event::Kind::floor, part, raised(argument), 2);
    return control(first) + control(first + 1);
  }

  // Within a step, the angle goes smoothly on past pi or -pi.
  Expr lower_angle(const Expr& part, const Expr& y, const Expr& x) {
    const Expr above = control(add_event(Event::Kind::comparison, part, y, 1));
    const Expr on_left = Expr::make(Op::atan2, {-y, -x}) + std::numbers::pi * (2 * above - 1);
    return Expr::make(Op::select,
                      {Expr::make(Op::less, {x, 0}), on_left, Expr::make(Op::atan2, {y, x})});
  }

  Expr lower_past(const Expr& part, const Expr& when) {
    if (const auto lag = formula::constant_lag(part[0])) {
      if (lag->is(0)) return formula::state(part.index());
      const auto delay = std::ranges::find_if(system_.delays, [&](const Delay& candidate) {
        return candidate.state == part.index() && lags_[candidate.lag] == *lag;
      });
      return formula::input(delay - system_.delays.begin());
    }
    system_.has_variable_lags = true;
    const std::size_t first = add_event(Event::Kind::lagged_time, part, when, 2);
    const Expr above = Expr::make(Op::max, {when, control(first)});
    return formula::past(part.index(), Expr::make(Op::min, {above, control(first + 1)}));
  }

  // Returns the first of its controls.
  std::size_t add_event(Event::Kind kind, const Expr& part, const Expr& quantity,
                        std::size_t controls) {
    const bool reads_states = (part.reads() & (formula::reads_state | formula::reads_past)) != 0;
    const bool holds_at_zero = part.op() == Op::less_equal || part.op() == Op::atan2;
    // Missing a kink costs only the square of the miss.
    const double rtol = system_.settings.rtol;
    system_.events.push_back({kind, holds_at_zero, reads_states, system_.control_count, in_rates,
                              kind == Event::Kind::kink ? std::sqrt(rtol) / 10 : rtol});
    system_.has_comparison |= system_.events.back().is_jump();
    event_functions.push_back(quantity);
    event_parts.push_back(part);
    const bool compares = part.op() == Op::less || part.op() == Op::less_equal;
    written_functions.push_back(compares ? part[1] - part[0] : part[0]);
    system_.control_count += controls;
    return system_.events.back().control;
  }

  [[nodiscard]] Expr control(std::size_t i) const {
    return formula::input(system_.delays.size() + i);
  }

  CompiledSystem& system_;
  std::vector<Expr> lags_;
  std::unordered_map<Expr, Expr> known_;
};

void add_tangent_rates(CompiledSystem& system) {
  const std::size_t own_delays = system.delays.size() / (1 + system.tangents);
  for (std::size_t copy = 1; copy <= system.tangents; ++copy) {
    const std::size_t first = copy * system.dimension;
    const formula::Rule seed = [&](const Expr& part) -> std::optional<Expr> {
      if (part.op() == Op::state) return formula::state(first + part.index());
      if (part.op() == Op::input && part.index() < own_delays) {
        return formula::input(copy * own_delays + part.index());
      }
      if (part.op() == Op::power && part[1].is_fixed()) {
        // This shares the power with the rate itself, which halves its cost.
        return part[1] * part * (formula::differentiate(part[0], seed) / part[0]);
      }
      if (part.op() != Op::past) return std::nullopt;
      const Expr slope = Expr::make(Op::past_slope, {part[0]}, part.index());
      return formula::past(first + part.index(), part[0]) +
             slope * formula::differentiate(part[0], seed);
    };
    for (std::size_t i = 0; i < system.dimension; ++i) {
      system.lowered_rates.push_back(formula::differentiate(system.lowered_rates[i], seed));
    }
  }
}

EventFunction compile_event_function(const Expr& function, std::size_t delays) {
  EventFunction compiled{formula::Evaluator(function), {}, {}};
  formula::visit({&function, 1}, [&](const Expr& part) {
    if (part.op() == Op::state) compiled.states.push_back(part.index());
    if (part.op() == Op::input && part.index() < delays) compiled.delays.push_back(part.index());
  });
  return compiled;
}

bool is_recall(const formula::Instruction& instruction) {
  return instruction.code == formula::Code::recall ||
         instruction.code == formula::Code::recall_slope;
}

// Each stage gets a copy of the program that reads and writes that stage's own rows. A recall keeps
// its place in the history in the row b and the row of integers c.
void link_stages(const formula::LaneProgram& program, CompiledSystem& system) {
  const RowMap& rows = system.rows;
  for (int stage = 1; stage < dormand_prince::stages; ++stage) {
    std::vector<std::size_t> row_of;
    for (std::size_t i = 0; i < rows.states; ++i) row_of.push_back(rows.state(i, row::stage_value));
    row_of.push_back(row::stage_time);
    for (std::size_t i = 0; i < rows.delays; ++i) {
      row_of.push_back(rows.delay(i, row::lagged + dormand_prince::time_of(stage)));
    }
    for (std::size_t i = 0; i < system.control_count; ++i) row_of.push_back(system.control_row(i));
    for (std::size_t i = 0; i < rows.states; ++i)
      row_of.push_back(rows.state(i, row::rate + stage));
    for (std::size_t i = 0; i < rows.events; ++i) row_of.push_back(rows.event(i, row::event_value));
    for (std::size_t i = system.control_count; i < rows.others; ++i)
      row_of.push_back(rows.other(i));

    system.stage_programs[stage] = program.instructions;
    std::size_t recall = 0;
    for (formula::Instruction& instruction : system.stage_programs[stage]) {
      for (auto* slot : {&instruction.result, &instruction.a, &instruction.b, &instruction.c}) {
        *slot = row_of[*slot] * lane_count;
      }
      if (!is_recall(instruction)) continue;
      instruction.b = rows.recall_end(recall) * lane_count;
      instruction.c = rows.recall_cursor(recall++) * lane_count;
    }
  }
}

void describe_states(const model::Model& model, const model::Lags& use, CompiledSystem& system) {
  // Exponents and multipliers need only a few digits.
  const double tangent_rtol = std::clamp(1000 * system.settings.rtol, 1e-8, 1e-3);
  for (std::size_t copy = 0; copy <= system.tangents; ++copy) {
    for (std::size_t i = 0; i < system.dimension; ++i) {
      StateTraits& traits = system.states.emplace_back();
      traits.population = copy == 0 && model.states[i].population;
      traits.rtol = copy == 0 ? system.settings.rtol : tangent_rtol;
      if (copy > 0 && model.states[i].population) traits.companion = i;
      if (std::ranges::count(use.states, i) > 0) {
        traits.ring = enlist(system.ring_states, system.states.size() - 1);
      }
    }
  }
  system.own_rings = use.states.size();
}

std::vector<Expr> conditions_of(const model::Model& model) {
  std::vector<Expr> conditions;
  for (const model::Impulse& impulse : model.impulses) {
    if (impulse.when) conditions.push_back(*impulse.when);
  }
  return conditions;
}

void compile_jumps(const model::Model& model, CompiledSystem& system) {
  const auto jump_of = [&](std::span<const model::Impulse::Assignment> set) {
    return Jump(set, system.dimension, system.tangents > 0);
  };
  std::vector<Expr> schedule;
  std::size_t conditions = 0;
  for (const model::Impulse& impulse : model.impulses) {
    CompiledImpulse compiled{jump_of(impulse.set), impulse.period.has_value(), schedule.size(),
                             impulse.times.size()};
    if (impulse.period) schedule.push_back(*impulse.period);
    schedule.insert(schedule.end(), impulse.times.begin(), impulse.times.end());
    if (impulse.when) compiled.condition = conditions++;
    for (const std::size_t state : compiled.jump.states)
      compiled.sets_lagged_state |= system.states[state].ring.has_value();
    system.has_moving_jumps |=
        compiled.sets_lagged_state && impulse.when &&
        (impulse.when->reads() & (formula::reads_state | formula::reads_past)) != 0;
    system.impulses.push_back(std::move(compiled));
  }
  system.schedule = formula::Evaluator(schedule);

  std::vector<model::Impulse::Assignment> next_values;
  for (std::size_t i = 0; i < system.dimension; ++i) {
    next_values.push_back({i, model.states[i].formula});
    const auto& form = model.states[i].integral_form;
    if (!form) continue;
    system.integral_forms.push_back(
        {jump_of(std::array{model::Impulse::Assignment{i, form->value}}),
         formula::Evaluator(std::array{form->window, form->decay}), form->defines_state});
  }
  if (model.is_map) system.generation = jump_of(next_values);
}

}  // namespace

CompiledSystem::CompiledSystem(const model::Model& model, const Settings& given_settings,
                               std::size_t tangent_count)
    : settings(given_settings),
      dimension(model.dynamic_count),
      tangents(tangent_count),
      start(model),
      is_map(model.is_map) {
  std::vector<Expr> formulas;
  for (const model::State& state : model.states) formulas.push_back(state.formula);
  const std::span<const Expr> own_rates = std::span(formulas).first(dimension);
  const model::Structure& structure = *model.structure;
  const model::Lags& use = structure.lags;
  settings.atol = std::max(settings.atol, 1e-300);
  forced = structure.is_forced();
  seasonal = structure.forcing == model::Forcing::periodic;
  unbounded_lag = !use.bounded;
  singular_degree = solver::singular_degree(own_rates);
  describe_states(model, use, *this);
  std::vector<Expr> tests = conditions_of(model), in_lanes(own_rates.begin(), own_rates.end());
  in_lanes.insert(in_lanes.end(), tests.begin(), tests.end());
  place_delays(in_lanes, use, *this);
  compile_jumps(model, *this);
  Lowering lowering(*this, use.constant);
  for (const Expr& rate : own_rates) lowered_rates.push_back(lowering(rate));
  lowering.in_rates = false;
  for (Expr& test : tests) test = lowering(test);
  conditions = formula::Evaluator(tests);
  if (unbounded_lag) trace_smoothness(own_rates, lowering.event_parts, *this);
  for (std::size_t i = 0; tangents > 0 && i < events.size(); ++i)
    event_variations.emplace_back(variation_of(lowering.written_functions[i], dimension));
  add_tangent_rates(*this);
  std::vector<Expr> results = lowered_rates;
  results.insert(results.end(), lowering.event_functions.begin(), lowering.event_functions.end());

  for (const Expr& result : results) reads_time |= (result.reads() & formula::reads_time) != 0;
  const auto program = compile_for_lanes(results, states.size(), delays.size() + control_count);
  for (const Expr& integral : program.integrals)
    integrals.emplace_back(integral, states.size(), delays.size() + control_count);
  fixed_count = program.fixed.size();
  lag_count = use.constant.size();
  rows = {states.size(), delays.size(), events.size(), ring_states.size(),
          control_count + fixed_count + program.scratch_count};
  rows.recalls = std::ranges::count_if(program.instructions, is_recall);
  rows.integrals = integrals.size();
  joins_steps = std::ranges::any_of(integrals, &CompiledIntegral::may_join_steps);
  reads_time |= !integrals.empty();
  link_stages(program, *this);

  std::vector<Expr> fixed = program.fixed;
  fixed.insert(fixed.end(), use.constant.begin(), use.constant.end());
  fixed.insert(fixed.end(), structure.frequencies.begin(), structure.frequencies.end());
  constants = formula::Evaluator(fixed);
  lowered = formula::Evaluator(results);
  for (const Expr& function : lowering.event_functions)
    event_functions.push_back(compile_event_function(function, delays.size()));
  rates = formula::Evaluator(own_rates);
  values = formula::Evaluator(std::span(formulas).subspan(dimension));
  variable_times = formula::Evaluator(use.variable_times);
}

const Jacobian& CompiledSystem::jacobian() const {
  std::call_once(jacobian_made_, [this] {
    std::vector<Expr> derivatives;
    for (std::size_t i = 0; i < lowered_rates.size(); ++i) {
      formula::visit(std::span(&lowered_rates[i], 1), [&](const Expr& part) {
        const bool is_delay = part.op() == Op::input && part.index() < delays.size();
        if (part.op() != Op::state && !is_delay) return;
        derivatives.push_back(formula::differentiate(lowered_rates[i], part));
        jacobian_.entries.push_back({i, is_delay ? delays[part.index()].state : part.index(),
                                     is_delay ? std::optional(part.index()) : std::nullopt});
      });
    }
    jacobian_.values = formula::Evaluator(derivatives);
  });
  return jacobian_;
}

const MachineStages* CompiledSystem::machine_stages(std::size_t vector_size) const {
  if (vector_size != 4 && vector_size != 8) return nullptr;
  const std::size_t i = vector_size / 8;
  std::call_once(machine_stages_made_[i],
                 [&] { machine_stages_[i] = MachineStages::make(*this, vector_size); });
  return machine_stages_[i].get();
}

System::System(const model::Model& model, const Settings& settings, std::size_t tangents)
    : compiled_(std::make_shared<CompiledSystem>(model, settings, tangents)) {}

}  // namespace refugia::solver
