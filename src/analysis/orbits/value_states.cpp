#include "analysis/orbits/value_states.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/criteria/general.hpp"
#include "analysis/criteria/undecided.hpp"
#include "analysis/criteria/values.hpp"
#include "analysis/orbits/lane_reader.hpp"
#include "analysis/values/value_curve.hpp"

namespace refugia::analysis {
namespace {

// Whether the formula's value at an equilibrium is its limit, with the states' relative error.
// Most are, and that spares nearly every member an expansion.
bool is_plain_at_rest(const Context& context, std::size_t state, const Fate& fate) {
  const ValueFormula& formula = context.value_formula(state);
  // A power or an exponential magnifies the error of a rest that Newton's method has not refined.
  const auto is_rough = [&](std::size_t i) {
    return fate.states[i].mean_error > 2 * criteria::accuracy::newton * fate.states[i].mean;
  };
  if (formula.measured && std::ranges::any_of(formula.sources, is_rough)) return false;
  return formula.autonomous && !formula.may_cancel && !formula.adds_constant &&
         !has_unknown_source(formula, fate) && fate.states[state].mean > 0 &&
         !(formula.divides && has_dying_source(formula, fate));
}

// Adds to the estimates what one phase of a moving orbit shows for all of them.
StateFate fate_in_motion(const LongRun& run, std::size_t state, StateFate estimates) {
  using Trend = ValueLimit::Trend;
  const Context& context = run.context;
  const ValueFormula& formula = context.value_formula(state);
  if (has_unknown_source(formula, run.fate)) return estimates;
  bool stays_positive = !formula.may_cancel && !(estimates.liminf <= 0);
  if (has_dying_source(formula, run.fate) || !formula.autonomous) {
    std::vector<double> frequencies;
    const ValueLimit limit = limit_of(run, state, run.time, 0, frequencies);
    const bool has_one_order = !formula.switches && frequencies.empty();
    const bool decays = limit.trend == Trend::vanishes &&
                        (limit.decay_rate > 0 || (estimates.liminf == 0 && estimates.limsup == 0));
    const bool escapes = limit.trend == Trend::diverges && !formula.may_cancel;
    if (has_one_order && (decays || escapes))
      return fate_with_limit(context, state, limit).value_or(estimates);
    if (std::isnan(estimates.liminf)) estimates = {limit.value, limit.value};
    stays_positive &= has_one_order && limit.value > 0;
  }
  if (stays_positive || !context.is_population(state)) estimates.survival = Survival::persists;
  return estimates;
}

}  // namespace

void ValueStates::begin(double t_end) {
  t_end_ = t_end;
  samples_.clear();
  next_due_ =
      context_.values.size() > 0 ? (1 - criteria::undecided::late_share) * t_end_ : infinite;
}

void ValueStates::sample(const solver::Lane& lane) {
  using criteria::value_states::samples;
  const std::size_t count = context_.model.states.size(), taken = samples_.size() / count + 1;
  samples_.resize(taken * count);
  lane.solution().all_states(lane.time(), std::span(samples_).last(count));
  // Even intervals could meet a cycle at the same phase every time.
  const double jitter = std::fmod(taken * std::numbers::phi, 1.0);
  next_due_ = lane.time() + (0.5 + jitter) * criteria::undecided::late_share * t_end_ / samples;
}

StateFate ValueStates::sampled_range(std::size_t state) const {
  StateFate fate;
  double sum = 0, taken = 0;
  for (std::size_t j = state; j < samples_.size(); j += context_.model.states.size(), ++taken) {
    fate.liminf = std::fmin(fate.liminf, samples_[j]);
    fate.limsup = std::fmax(fate.limsup, samples_[j]);
    sum += samples_[j];
  }
  fate.mean = sum / taken;
  return fate;
}

void ValueStates::describe(const solver::Lane& lane, std::span<const double> parameters,
                           Fate& fate) const {
  for (std::size_t i = context_.dimension(); i < fate.states.size(); ++i) {
    const bool at_rest = fate.kind == Kind::equilibrium;
    if (at_rest && is_plain_at_rest(context_, i, fate)) continue;
    const LongRun run = long_run_of(lane, context_, parameters, fate);
    if (!at_rest) {
      fate.states[i] = fate_in_motion(run, i, sampled_range(i));
    } else if (const std::optional<StateFate> found = fate_at_rest(run, i)) {
      fate.states[i] = *found;
    } else {
      std::vector<double> now(fate.states.size());
      lane.solution().all_states(lane.time(), now);
      fate.states[i] = {now[i], now[i], now[i]};
    }
  }
}

}  // namespace refugia::analysis
