#include "analysis/classify/ignorable.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/classify/bounds.hpp"
#include "analysis/classify/drift.hpp"
#include "analysis/criteria/aperiodic.hpp"
#include "analysis/criteria/extinction.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/criteria/rest.hpp"

namespace refugia::analysis {
namespace {

// A phase that is read through sines is a season, and the others must have met enough of them.
bool has_no_effect(const Evidence& evidence, std::size_t state) {
  const Symmetries& symmetries = evidence.context.symmetries;
  if (!symmetries.is_phase(state)) return symmetries.is_unread(state);
  return evidence.orbit.windows.over_last(criteria::trend_windows, state).range() >=
         criteria::forcing::least_periods_of_returns * symmetries.turn(state, evidence.parameters);
}

// A tally of a dying population rises steadily for a while, and yet has a limit.
bool is_fed_by_dying(const Evidence& evidence, const StateSet& dying, std::size_t state) {
  std::vector<double> trial(dying.size(), missing), rates(dying.size());
  for (std::size_t i = 0; i < trial.size(); ++i) {
    if (dying[i]) trial[i] = evidence.now.states[i].coordinate + criteria::extinction::vanishing;
  }
  evidence.trial_rates.at(trial, rates);
  const double present = evidence.now.states[state].growth_rate;
  return std::abs(rates[state] - present) >
         criteria::ignorable::most_from_dying * std::abs(present);
}

Segment in_values(const Context& context, std::size_t state, Segment seen) {
  for (double* end : {&seen.first, &seen.last, &seen.low, &seen.high})
    *end = value_of(context, state, *end);
  return seen;
}

}  // namespace

void find_left_out(const Evidence& evidence, const StateSet& dying, LeftOut& left_out) {
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  const std::size_t count = context.dimension();
  StateSet& ignorable = left_out.ignorable;
  ignorable.assign(count, false);
  left_out.unfelt = left_out.all = dying;
  bool any = false, any_other = false, others_move = false;
  for (std::size_t i = 0; i < count; ++i) {
    const bool idle = has_no_effect(evidence, i);
    ignorable[i] = idle && !dying[i];
    any |= ignorable[i];
    any_other |= !idle;
  }
  if (!any) return;
  for (std::size_t i = 0; i < count; ++i)
    others_move |= !dying[i] && !ignorable[i] && !keeps_still(context, windows, i);
  for (std::size_t i = 0; i < count; ++i) {
    if (!ignorable[i]) continue;
    left_out.all[i] = ignorable[i] =
        context.is_counter(i) ||
        (any_other && (others_move || fate_of_ignorable_at_rest(evidence, dying, i)));
    left_out.unfelt[i] = ignorable[i] && !context.symmetries.is_read_by_others(i);
  }
}

std::optional<StateFate> fate_of_ignorable(const Evidence& evidence, const StateSet& dying,
                                           std::size_t state, const Stretches& stretches) {
  const Context& context = evidence.context;
  const Segment early = in_values(context, state, stretches.early);
  const Segment late = in_values(context, state, stretches.late);
  const double low_shift = late.low - early.low, high_shift = late.high - early.high;
  const double size = std::max(-late.low, late.high), range = std::min(early.range(), late.range());
  // A rate that is 0 on paper comes out as the error of its terms.
  const double gross = context.steady_rates.flux(present_place(evidence), state).gross();
  const double tolerance =
      stretches.leeway * range + criteria::drift::rounding * size +
      (std::isfinite(gross) ? context.noise() * gross * stretches.late_time : 0);

  const double pace_kept =
      (late.fall() / stretches.late_time) / (early.fall() / stretches.early_time);
  const bool rises = std::min(low_shift, high_shift) > tolerance;
  if ((rises || std::max(low_shift, high_shift) < -tolerance) &&
      std::abs(std::log(pace_kept)) < criteria::ignorable::pace_leeway) {
    if ((!rises && context.is_population(state)) || is_fed_by_dying(evidence, dying, state))
      return {};
    StateFate fate = escaping_from(high_shift);
    fate.ignorable = true;
    return fate;
  }

  const double shift = std::max(std::abs(low_shift), std::abs(high_shift));
  const double jitter = criteria::stillness::quiet_noises * context.noise() * size;
  if (!(shift <= tolerance + jitter)) return {};
  // Nothing pulls the state back, so its errors have added up all along.
  const double error =
      shift * evidence.now.time / stretches.late_time + stretches.error * range + jitter;
  const double least =
      context.is_population(state) ? std::numeric_limits<double>::min() : -infinite;
  return StateFate{.liminf = std::max(std::min(early.low, late.low), least),
                   .limsup = std::max(early.high, late.high),
                   .mean = (early.area + late.area) / (stretches.early_time + stretches.late_time),
                   .liminf_error = error,
                   .limsup_error = error,
                   .mean_error = error,
                   .survival = Survival::persists,
                   .ignorable = true};
}

std::optional<StateFate> fate_of_ignorable_at_rest(const Evidence& evidence, const StateSet& dying,
                                                   std::size_t state) {
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  if (windows.size() < criteria::trend_windows) return {};
  const std::size_t last = windows.size() - 1;
  const std::optional<StateFate> moving = fate_of_ignorable(
      evidence, dying, state,
      {windows.at(last - 1, state), windows.at(last, state), windows.duration(last - 1),
       windows.duration(last), criteria::chaos::most_change, 0});
  if (moving && moving->survival != Survival::persists) return moving;
  if (!keeps_still(context, windows, state)) return {};
  const Segment& seen = windows.at(last, state);
  StateFate fate = resting_at(context, state, value_of(context, state, seen.last),
                              std::max(context.noise(), criteria::stillness::error_in_ranges *
                                                            relative_range(context, state, seen)));
  fate.ignorable = true;
  return fate;
}

StateFate fate_of_ignorable_over_halves(const Evidence& evidence, const StateSet& dying,
                                        std::size_t state) {
  const Halves halves(evidence.orbit.windows);
  REFUGIA_ASSERT(halves.exist(), "the record has two halves");
  return fate_of_ignorable(
             evidence, dying, state,
             {halves.early(state), halves.late(state), halves.early_time(), halves.late_time(),
              criteria::chaos::most_change, criteria::aperiodic::bound_error_share})
      .value_or(StateFate{.ignorable = true});
}

}  // namespace refugia::analysis
