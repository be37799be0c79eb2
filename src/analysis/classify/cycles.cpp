#include "analysis/classify/cycles.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/bounds.hpp"
#include "analysis/classify/drift.hpp"
#include "analysis/criteria/cycles.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/criteria/rest.hpp"

namespace refugia::analysis {
namespace {

// The cycle, if the returns repeat to within the noise. A slowly damped spiral also changes
// little in one period, so the change is taken over many, and is compared with the amplitude.
std::optional<Cycle> cycle_if_converged(const ReturnMap& map, std::size_t loops) {
  using namespace criteria::cycle;
  const double noise = map.noise(), amplitude = map.amplitude();
  const std::size_t periods =
      std::max<std::size_t>(map.size() / (criteria::return_map::parts * loops), 1);
  const std::size_t span = periods * loops, count = std::max(loops, fewest_compared);
  if (span + count > map.size() - 1) return {};
  const double change = std::max(map.mismatch(span, count), map.mismatch(loops, count));
  const double drift = most_change_per_period * amplitude * std::min(periods, most_periods_allowed);
  if (change > drift + noise * amplitude) return {};
  const bool rules_out_slow_growth = periods >= many_periods || amplitude > wide_amplitude ||
                                     map.distance(span, 0) > seen_slowing * change;
  if (change <= noise && rules_out_slow_growth)
    return Cycle{loops, std::max(change, noise / noise_over_least_remainder), change / periods,
                 false};

  // Kinks and long loops leave more noise. Noise is as large over one period as over many.
  if (periods < many_periods || change > criteria::return_map::signal_noises * noise) return {};
  const std::size_t many = many_periods * loops;
  const double scatter = map.mismatch(loops, many);
  const bool stationary = map.mismatch(span, many) < most_scatter_growth * scatter &&
                          map.mismatch(loops, many, 2 * span) < most_earlier_scatter * scatter;
  return stationary ? std::optional(Cycle{loops, scatter, change / periods, false}) : std::nullopt;
}

// The cycle, if the changes over three spans form a geometric series with a small sum.
std::optional<Cycle> cycle_if_converging(const ReturnMap& map, std::size_t loops) {
  using namespace criteria::cycle;
  const double noise = map.noise(), amplitude = map.amplitude();
  // An even number of periods, for a negative multiplier.
  const std::size_t span =
      std::max((map.size() - loops) / (convergence_parts * loops) * 2 * loops, loops);
  if (map.size() < 3 * span + loops) return {};
  const std::size_t count = std::min(std::max(span / 2, loops), map.size() - 3 * span);
  const double latest = map.mismatch(span, count), before = map.mismatch(span, count, span);
  const double ratio = latest / before,
               earlier_ratio = before / map.mismatch(span, count, 2 * span);
  const bool fast = ratio < geometric_ratio && earlier_ratio < geometric_ratio;
  const bool regular =
      span > loops && std::abs(std::log(ratio) / std::log(earlier_ratio) - 1) < rate_leeway;
  const std::size_t last = map.size() - 1;
  const bool geometric =
      (fast || regular) && fades_exponentially(ratio, map.time(last) - map.time(last - span),
                                               map.time(last + 1 - span - count));
  const double allowed = amplitude * (span == loops          ? most_remaining_if_short
                                      : regular && geometric ? most_remaining_if_regular
                                                             : most_remaining);
  const bool unmeasurable =
      latest < unmeasurable_noises * noise && latest < unmeasurable_share * allowed;
  const double remainder = geometric ? latest * std::max(ratio, least_ratio) / (1 - ratio) : latest;
  const bool repeats = map.mismatch(loops, count) < repeat_remainders * remainder + noise;
  if (!(geometric || unmeasurable) || !repeats || remainder > allowed) return {};
  return Cycle{loops,
               std::max(remainder, noise) * (geometric || loops > 1 ? 1 : unmeasured_remainders),
               geometric ? 0 : latest * loops / span, geometric && latest > noise};
}

// The pattern of the solver's steps may repeat only after several loops, and its errors with it.
// So loops that are nearer than this are one.
double least_distinct(const ReturnMap& map) {
  return std::min(criteria::return_map::signal_noises * map.noise(),
                  criteria::cycle::most_remaining * map.amplitude());
}

Cycle without_repeats(const ReturnMap& map, const Cycle& cycle) {
  for (std::size_t shorter = 1; shorter < cycle.loops; ++shorter) {
    if (cycle.loops % shorter != 0) continue;
    const double scatter = map.mismatch(shorter, cycle.loops);
    if (scatter < least_distinct(map))
      return {shorter, std::max(cycle.remainder, scatter), cycle.unsummed_change,
              cycle.seen_to_converge};
  }
  return cycle;
}

// Just short of a period doubling, every second return converges long before neighbours do.
// On a torus some number of loops always comes near to closing, but smaller ones then come nearly
// as near. So every smaller number is tried, and not just the divisors.
bool loops_are_distinct(const ReturnMap& map, const Cycle& cycle, bool at_end) {
  using namespace criteria::cycle;
  const bool long_record = at_end || map.size() >= long_record_periods * cycle.loops;
  const double least =
      std::max((long_record ? distinct_remainders : distinct_remainders_if_short) * cycle.remainder,
               least_distinct(map));
  for (std::size_t shorter = 1; shorter < cycle.loops; ++shorter) {
    if (map.mismatch(shorter, cycle.loops) < least) return false;
  }
  return true;
}

// On a torus the loops that nearly close slip on by the same small amount each time, which neither
// noise nor a transient does. Doubled loops, which come nearest at half their number, may creep so.
bool slips_round_torus(const ReturnMap& map, const Cycle& cycle) {
  const std::size_t loops = cycle.loops;
  if (cycle.seen_to_converge || map.size() < 3 * loops) return false;
  const double once = map.mismatch(loops, loops), twice = map.mismatch(2 * loops, loops);
  if (once < criteria::drift::rounding ||
      std::abs(twice / (2 * once) - 1) > criteria::cycle::slip_leeway)
    return false;
  if (loops % 2 != 0) return loops > 1;
  const auto apart = [&](std::size_t lag) {
    return map.median_mismatch(lag, map.size() - loops, map.size());
  };
  const double halves_apart = apart(loops / 2);
  for (std::size_t lag = 1; lag < loops; ++lag) {
    if (apart(lag) < halves_apart) return true;
  }
  return false;
}

// Whether the returns span enough seasons, and the next is not overdue.
bool is_still_on_cycle(const Evidence& evidence, const Cycle& cycle) {
  const Series& returns = evidence.orbit.returns;
  const double season = evidence.now.forcing_period;
  if (std::isfinite(season) && returns.duration_of_last(returns.size()) <
                                   criteria::forcing::least_periods_of_returns * season) {
    return false;
  }
  return evidence.now.time - returns.latest() <=
         criteria::cycle::overdue_periods * returns.duration_of_last(cycle.loops);
}

// The returns show only one of a map's year classes, and the others need not follow it.
bool do_extremes_repeat(const Evidence& evidence, const Cycle& cycle, std::size_t state,
                        double error) {
  const Series& returns = evidence.orbit.returns;
  const std::size_t periods = returns.size() / (criteria::return_map::parts * cycle.loops);
  const std::size_t end =
      returns.size() - cycle.loops * (evidence.at_end ? 1 : std::max<std::size_t>(periods, 1));
  const Segment late = returns.over_last(cycle.loops, state);
  const Segment early = returns.over(end - cycle.loops, end, state);
  return std::abs(late.low - early.low) <= error && std::abs(late.high - early.high) <= error;
}

// Nothing if it is dying and does not clearly fall, or is not dying and reaches 0.
std::optional<StateFate> fate_on_cycle(const Evidence& evidence, const Cycle& cycle,
                                       std::size_t state, bool dying) {
  using namespace criteria::cycle;
  const Series& returns = evidence.orbit.returns;
  const double period = returns.duration_of_last(cycle.loops);
  Segment seen = returns.over_last(cycle.loops, state);
  // An extreme within the step that crosses the section may be booked to either loop.
  const Segment& before = returns.at(returns.size() - cycle.loops - 1, state);
  seen.low = std::min(seen.low, before.low);
  seen.high = std::max(seen.high, before.high);
  if (dying) {
    // Between returns to the same phase, the fall is the invasion rate on the cycle.
    const double rate = seen.fall() / period;
    const double error = (least_fall_in_remainders * cycle.remainder) * (1 + seen.range());
    if (std::isfinite(seen.last) && !(rate * period > error)) return {};
    return dying_at(std::isfinite(rate) ? rate : missing);
  }
  if (!std::isfinite(seen.low)) return {};
  const double weight = relative_weight(evidence.context, state, seen);
  const double error = error_in_remainders * cycle.remainder / weight;
  if (evidence.context.model.is_map &&
      !do_extremes_repeat(evidence, cycle, state, error + evidence.context.noise() / weight))
    return {};
  return bounds_over(evidence.context, state, seen, period, error);
}

std::optional<StateFate> ignorable_fate_on_cycle(const Evidence& evidence, const Cycle& cycle,
                                                 const StateSet& dying, std::size_t state) {
  const Series& returns = evidence.orbit.returns;
  const std::size_t end = returns.size(), split = end - cycle.loops, from = split - cycle.loops;
  const double error = criteria::cycle::error_in_remainders * cycle.remainder;
  return fate_of_ignorable(
      evidence, dying, state,
      {returns.over(from, split, state), returns.over(split, end, state),
       returns.begin(split) - returns.begin(from), returns.duration_of_last(cycle.loops),
       error + criteria::return_map::signal_noises * evidence.context.noise(), error});
}

// Each period adds its own error and what is left of the transient, and the cycle takes off the
// share 1 - |multiplier| of their sum. Around a true centre there is no cycle to be drawn to.
CycleProviso proviso_of(const Evidence& evidence, const LeftOut& left_out, const ReturnMap& map,
                        const KnownEquilibria& known, const Cycle& cycle) {
  using namespace criteria::cycle;
  const double damping = least_damping_within(evidence, left_out.all, known, cycle.loops);
  if (damping == 0) return {};
  const double change = cycle.unsummed_change + map.noise() / noise_over_least_remainder;
  const double per_period = damping * evidence.orbit.returns.duration_of_last(cycle.loops);
  return {
      change / (error_in_remainders * cycle.remainder),
      !cycle.seen_to_converge && per_period < criteria::return_map::signal_noises * map.noise()};
}

// A cycle that is locked to the forcing has its period more exactly than it was measured.
double period_of(const Evidence& evidence, const ReturnMap& map, const Cycle& cycle) {
  using namespace criteria::forcing;
  const double measured = evidence.orbit.returns.duration_of_last(cycle.loops) /
                          static_cast<double>(map.uneven_repeats(cycle.loops, least_distinct(map)));
  const double season = evidence.now.forcing_period;
  const double locked = std::round(measured / season) * season;
  const double error = measured * (locked_within + locked_within_remainders * cycle.remainder);
  return std::abs(locked - measured) < error ? locked : measured;
}

}  // namespace

std::optional<Cycle> find_cycle(const ReturnMap& map, bool at_end) {
  using namespace criteria::cycle;
  const double signal = criteria::return_map::signal_noises * map.noise();
  if (map.size() < fewest_returns || map.amplitude() < signal) return {};
  const double worth_testing = at_end ? candidate_mismatch * map.amplitude() : signal;
  const std::size_t last = map.size() - 1,
                    longest = std::min(map.size() / fewest_periods, most_loops);
  for (std::size_t loops = 1; loops <= longest; ++loops) {
    if (map.distance(last, last - loops) > worth_testing) continue;
    std::optional<Cycle> cycle = cycle_if_converged(map, loops);
    if (!cycle && at_end) cycle = cycle_if_converging(map, loops);
    if (!cycle) continue;
    // Before the end, an alternation may still be fading or growing.
    if (at_end) cycle = without_repeats(map, *cycle);
    const bool is_cycle =
        loops_are_distinct(map, *cycle, at_end) && !slips_round_torus(map, *cycle);
    return is_cycle ? cycle : std::nullopt;
  }
  return {};
}

bool describe_cycle(const Evidence& evidence, const Extinctions& extinctions,
                    const LeftOut& left_out, const ReturnMap& map, const KnownEquilibria& known,
                    Fate& fate) {
  if (!extinctions.irreversible) return false;
  const std::optional<Cycle> cycle = find_cycle(map, evidence.at_end);
  if (!cycle || !is_still_on_cycle(evidence, *cycle)) return false;
  if (may_spiral_in(evidence, extinctions.dying, known, cycle->loops)) return false;
  if (drifts_on_cycle(evidence.context, evidence.orbit.returns, cycle->loops, left_out.all,
                      criteria::cycle::most_change_per_period))
    return false;
  std::vector<StateFate> states = fate.states;
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    const std::optional<StateFate> state =
        left_out.ignorable[i] ? ignorable_fate_on_cycle(evidence, *cycle, extinctions.dying, i)
                              : fate_on_cycle(evidence, *cycle, i, extinctions.dying[i]);
    if (!state && !(evidence.at_end && evidence.context.is_counter(i))) return false;
    states[i] = state.value_or(StateFate{.ignorable = true});
  }
  fate.states = std::move(states);
  fate.kind = Kind::periodic;
  fate.period = period_of(evidence, map, *cycle);
  fate.proviso = proviso_of(evidence, left_out, map, known, *cycle);
  fate.lyapunov = fate.lyapunov_error = evidence.context.has_flow_direction() ? 0 : missing;
  return true;
}

}  // namespace refugia::analysis
