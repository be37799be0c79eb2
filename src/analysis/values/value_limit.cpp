#include "analysis/values/value_limit.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/orbit.hpp"
#include "analysis/criteria/values.hpp"
#include "analysis/values/expander.hpp"

namespace refugia::analysis {
namespace {

// One way to read the dying populations, whose rates and sizes are not known exactly.
struct Reading {
  double relative_tie, absolute_tie = 0;
  bool present_rates = false;  // in place of those that they tend to
  bool other_ratios = false;
  StateErrors errors = StateErrors::noise;
};

double error_of_state(const LongRun& run, StateErrors errors, std::size_t state, double value) {
  const Context& context = run.context;
  const StateFate& fate = run.fate.states[state];
  if (errors == StateErrors::none || fate.survival == Survival::unknown) return 0;
  if (errors == StateErrors::tie) {
    const double extreme = std::max(std::abs(fate.liminf), std::abs(fate.limsup));
    return criteria::value_states::tie_tolerance *
           context.scale(state, context.is_population(state) ? value : extreme);
  }
  if (run.fate.kind == Kind::equilibrium) return fate.mean_error;
  const double noise = context.noise() * context.scale(state, value);
  if (errors == StateErrors::noise) return noise;
  return std::max(noise,
                  fate.limsup_error * (context.is_population(state) ? value / fate.limsup : 1));
}

// `when` is on the orbit's own clock.
Expansion expansion_of_state(const LongRun& run, const Reading& reading, std::size_t state,
                             double when) {
  const Context& context = run.context;
  const StateFate& fate = run.fate.states[state];
  const bool at_rest = run.fate.kind == Kind::equilibrium;
  REFUGIA_ASSERT(fate.survival != Survival::unknown || context.is_counter(state),
                 "the sources have their fates");
  if (fate.survival != Survival::dies) {
    const double value =
        at_rest ? fate.mean : value_of(context, state, run.coordinate(state, when));
    return {value, error_of_state(run, reading.errors, state, value)};
  }
  double coordinate = run.coordinate(state, at_rest ? run.time : when);
  if (std::isinf(coordinate)) return {};
  if (!(fate.decay_rate > 0)) return Expansion::near_zero();
  if (at_rest) coordinate -= fate.decay_rate * (when - run.time);
  // No power of a ratio is left the same by shifts that are in no rational proportion.
  if (reading.other_ratios) coordinate += std::exp(1 / (state + 1.0));
  return {0, 0, {1, coordinate, reading.present_rates ? -run.growth_rate(state) : fate.decay_rate}};
}

Expansion expand_with(const LongRun& run, std::size_t state, double time, double clock_offset,
                      const Reading& reading, std::vector<double>& frequencies,
                      bool& reads_fixed_time, std::size_t* branches = nullptr) {
  const Context& context = run.context;
  const auto moving = [&](std::size_t i, double when) {
    return expansion_of_state(run, reading, i, when - clock_offset);
  };
  const auto fixed = [&](std::size_t i, double when) {
    reads_fixed_time = true;
    if (when > run.time) return Expansion::unknown();
    const double value = value_of(context, i, run.coordinate(i, when));
    return Expansion{value, context.noise() * context.scale(i, value)};
  };
  return expand(context.value_formula(state),
                {{context.noise(), reading.relative_tie, reading.absolute_tie},
                 run.parameters,
                 time + clock_offset,
                 std::cref(moving),
                 std::cref(fixed),
                 frequencies,
                 branches});
}

bool limits_agree(const ValueLimit& a, const ValueLimit& b, double share) {
  if (a.trend != b.trend) return false;
  if (a.trend != ValueLimit::Trend::finite) return a.value == b.value;
  return std::abs(a.value - b.value) <= a.error + b.error + share * std::abs(a.value);
}

}  // namespace

ValueLimit limit_from(const Expansion& expansion) {
  using enum ValueLimit::Trend;
  const Term& term = expansion.term;
  if (!expansion.is_known()) return {};
  if (term.grows()) return {diverges, std::copysign(infinite, term.coefficient)};
  if (expansion.is_near_zero()) return {vanishes, 0, std::abs(expansion.level) + expansion.error};
  if (expansion.level != 0) return {finite, expansion.level, expansion.error};
  const bool is_exponential = term.exists() && term.rate > 0 && std::isfinite(term.rate);
  return {vanishes, 0, 0, is_exponential ? term.rate : missing};
}

Expansion expand_on_orbit(const LongRun& run, std::size_t state, double time, double clock_offset,
                          StateErrors errors, std::size_t* branches) {
  if (has_unknown_source(run.context.value_formula(state), run.fate)) return Expansion::unknown();
  std::vector<double> frequencies;
  bool reads_fixed_time = false;
  const Reading reading{
      .relative_tie = criteria::value_states::tied_rate_noises * run.context.noise(),
      .errors = errors};
  return expand_with(run, state, time, clock_offset, reading, frequencies, reads_fixed_time,
                     branches);
}

bool has_dying_source(const ValueFormula& formula, const Fate& fate) {
  return std::ranges::any_of(
      formula.sources, [&](std::size_t i) { return fate.states[i].survival == Survival::dies; });
}

bool has_unknown_source(const ValueFormula& formula, const Fate& fate) {
  return std::ranges::any_of(
      formula.sources, [&](std::size_t i) { return fate.states[i].survival == Survival::unknown; });
}

ValueLimit limit_of(const LongRun& run, std::size_t state, double time, double clock_offset,
                    std::vector<double>& frequencies) {
  using namespace criteria::value_states;
  const Context& context = run.context;
  const ValueFormula& formula = context.value_formula(state);
  if (has_unknown_source(formula, run.fate)) return {};
  bool reads_fixed_time = false;
  const auto limit_with = [&](const Reading& reading) {
    return limit_from(
        expand_with(run, state, time, clock_offset, reading, frequencies, reads_fixed_time));
  };

  const double tie = tied_rate_noises * context.noise();
  ValueLimit limit = limit_with({tie});
  limit.depends_on_history = reads_fixed_time;
  // Rates can compete only if there are two. The time itself may bring one, as in exp(-t).
  const auto dying = std::ranges::count_if(formula.sources, [&](std::size_t i) {
    return run.fate.states[i].survival == Survival::dies;
  });
  if (limit.trend == ValueLimit::Trend::unknown || dying < (formula.autonomous ? 2 : 1))
    return limit;

  const bool is_regular = run.fate.kind <= Kind::periodic;
  const double doubtful = std::max(tie, is_regular ? distinct_rates : distinct_irregular_rates);
  if (!limits_agree(limit, limit_with({doubtful}), ratio_error)) return {};
  if (limits_agree(limit, limit_with({.relative_tie = tie, .other_ratios = true}), 0)) return limit;

  // The limit rests on a ratio. At equal rates that may still grow like t, if one feeds the other.
  if (run.fate.kind == Kind::equilibrium &&
      !limits_agree(limit, limit_with({0, settled_ratio_drift / run.time, true}), ratio_error)) {
    return {};
  }
  limit.depends_on_history = true;
  if (limit.trend == ValueLimit::Trend::finite) limit.error += ratio_error * std::abs(limit.value);
  return limit;
}

}  // namespace refugia::analysis
