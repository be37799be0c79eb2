#include "analysis/classify/cycles.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/bounds.hpp"
#include "analysis/classify/criteria.hpp"

namespace refugia::analysis {
namespace {

// The remainder, if the returns repeat to within the noise. A slowly damped spiral also changes
// little in one period, so the change is taken over many, and is compared with the amplitude.
std::optional<double> remainder_if_converged(const ReturnMap& map, std::size_t loops) {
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
    return std::max(change, noise / noise_over_least_remainder);

  // Kinks and long loops leave more noise. Noise is as large over one period as over many.
  if (periods < many_periods || change > criteria::return_map::signal_noises * noise) return {};
  const std::size_t many = many_periods * loops;
  const double scatter = map.mismatch(loops, many);
  const bool stationary = map.mismatch(span, many) < most_scatter_growth * scatter &&
                          map.mismatch(loops, many, 2 * span) < most_earlier_scatter * scatter;
  return stationary ? std::optional(scatter) : std::nullopt;
}

// The remainder, if the changes over three spans form a geometric series with a small sum.
std::optional<double> remainder_if_converging(const ReturnMap& map, std::size_t loops) {
  using namespace criteria::cycle;
  const double noise = map.noise(), amplitude = map.amplitude();
  // An even number of periods, for a negative multiplier.
  const std::size_t span =
      std::max((map.size() - loops) / (convergence_parts * loops) * 2 * loops, loops);
  if (map.size() < 3 * span + loops) return {};
  const std::size_t count = std::min(std::max(span / 2, loops), map.size() - 3 * span);
  const double latest = map.mismatch(span, count), before = map.mismatch(span, count, span);
  const double ratio = latest / before;
  const bool geometric =
      ratio < geometric_ratio && before / map.mismatch(span, count, 2 * span) < geometric_ratio;
  const double allowed = (span == loops ? most_remaining_if_short : most_remaining) * amplitude;
  const bool unmeasurable =
      latest < unmeasurable_noises * noise && latest < unmeasurable_share * allowed;
  const double remainder = geometric ? latest * std::max(ratio, least_ratio) / (1 - ratio) : latest;
  const bool repeats = map.mismatch(loops, count) < repeat_remainders * remainder + noise;
  if (!(geometric || unmeasurable) || !repeats || remainder > allowed) return {};
  return std::max(remainder, noise) * (geometric || loops > 1 ? 1 : unmeasured_remainders);
}

// Just short of a period doubling, every second return converges long before neighbours do.
bool loops_are_distinct(const ReturnMap& map, const Cycle& cycle, bool at_end) {
  using namespace criteria::cycle;
  const bool long_record = at_end || map.size() >= long_record_periods * cycle.loops;
  const double least =
      (long_record ? distinct_remainders : distinct_remainders_if_short) * cycle.remainder;
  for (std::size_t shorter = 1; shorter < cycle.loops; ++shorter) {
    if (cycle.loops % shorter == 0 && map.mismatch(shorter, cycle.loops) < least) return false;
  }
  return true;
}

// Whether the returns span enough seasons, and the next is not overdue.
bool is_on_cycle(const Evidence& evidence, const Cycle& cycle) {
  const Series& returns = evidence.orbit.returns;
  const double season = evidence.now.forcing_period;
  if (std::isfinite(season) && returns.duration_of_last(returns.size()) <
                                   criteria::forcing::least_periods_of_returns * season) {
    return false;
  }
  return evidence.now.time - returns.latest() <=
         criteria::cycle::overdue_periods * returns.duration_of_last(cycle.loops);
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
  return bounds_over(evidence.context, state, seen, period,
                     error_in_remainders * cycle.remainder / weight);
}

// A cycle that is locked to the forcing has its period more exactly than it was measured.
double period_of(const Evidence& evidence, const Cycle& cycle) {
  using namespace criteria::forcing;
  const double measured = evidence.orbit.returns.duration_of_last(cycle.loops);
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
    std::optional<double> remainder = remainder_if_converged(map, loops);
    if (!remainder && at_end) remainder = remainder_if_converging(map, loops);
    if (!remainder) continue;
    const Cycle cycle{loops, *remainder};
    return loops_are_distinct(map, cycle, at_end) ? std::optional(cycle) : std::nullopt;
  }
  return {};
}

bool describe_cycle(const Evidence& evidence, const Extinctions& extinctions, const ReturnMap& map,
                    const KnownEquilibria& known, Fate& fate) {
  if (!extinctions.irreversible) return false;
  const std::optional<Cycle> cycle = find_cycle(map, evidence.at_end);
  if (!cycle || !is_on_cycle(evidence, *cycle)) return false;
  if (may_spiral_in(evidence, extinctions.dying, known, cycle->loops)) return false;
  std::vector<StateFate> states = fate.states;
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    const std::optional<StateFate> state = fate_on_cycle(evidence, *cycle, i, extinctions.dying[i]);
    if (!state) return false;
    states[i] = *state;
  }
  fate.states = std::move(states);
  fate.kind = Kind::periodic;
  fate.period = period_of(evidence, *cycle);
  fate.lyapunov = fate.lyapunov_error = evidence.context.forced ? missing : 0;
  return true;
}

}  // namespace refugia::analysis
