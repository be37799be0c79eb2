#include "analysis/classify/rest.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/bounds.hpp"
#include "analysis/classify/drift.hpp"
#include "analysis/criteria/extinction.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/criteria/rest.hpp"
#include "analysis/criteria/schedule.hpp"
#include "model/structure.hpp"

namespace refugia::analysis {
namespace {

// Within it the quadratic terms, about the rates times the distance squared, are negligible.
double linear_radius_of(const Equilibrium& equilibrium) {
  const double decay = equilibrium.root ? -equilibrium.root->real() : infinite;
  return std::min(criteria::rest::linear_radius,
                  criteria::rest::nonlinear_share * decay / equilibrium.rate_scale);
}

void choose_target(const Context& context, const PresentState& now, const KnownEquilibria& known,
                   Approach& approach) {
  using criteria::equilibria::neighbourhood;
  constexpr double after_all_neighbours = 1e6;  // only orders the ranks
  double best = infinite;
  approach.target.reset();
  for (const KnownEquilibria::Stable& candidate : known.stable) {
    const Equilibrium& equilibrium = known[candidate.index];
    const double away = distance_from(context, equilibrium, now);
    // The distance leaves out what an equilibrium lacks, which would favour those on the boundary.
    const double rank = away < neighbourhood
                            ? away + std::ranges::count(equilibrium.state, 0.0) * neighbourhood
                            : after_all_neighbours + away;
    if (rank < best) best = rank, approach.distance = away, approach.target = candidate;
  }
}

// Each population that the target lacks must have fallen about as fast as its invasion rate says,
// for a whole lag.
bool lacking_are_dying(const Context& context, std::span<const double> parameters,
                       const PresentState& now, const TrialRates& trial_rates,
                       const Extinctions* extinctions, const Equilibrium& target,
                       Approach& approach) {
  const std::size_t count = context.dimension();
  std::vector<double>& rates = approach.decay_rates;
  StateSet lacking(count);
  rates.assign(count, missing);
  bool at_invasion_rates = true;
  for (std::size_t i = 0; i < count; ++i) {
    if (!lacks(context, target, i)) continue;
    lacking[i] = true;
    if (std::isinf(now.states[i].coordinate)) continue;
    rates[i] = -target.invasion_rate[i];
    if (now.states[i].growth_rate < -criteria::extinction::least_rate_kept * rates[i]) continue;
    at_invasion_rates = false;
    // Only a fall at quite another pace, as when the dying feed it by a product, is not the root's.
    const double pace = extinctions != nullptr ? extinctions->rates[i] / rates[i] : 1;
    if (std::min(pace, 1 / pace) < criteria::extinction::least_pace_kept) rates[i] *= pace;
  }
  if (!at_invasion_rates) {
    approach.falling_since = infinite;
    return extinctions != nullptr && extinctions->irreversible && extinctions->dying == lacking;
  }
  approach.falling_since = std::min(approach.falling_since, now.time);
  return now.time > approach.falling_since + now.longest_lag &&
         is_rare_enough(context, parameters, now, trial_rates, lacking, rates);
}

// A spiral may swing to the far side of the target, in any state.
bool may_meet_threshold(const Context& context, const PresentState& now,
                        const KnownEquilibria& known, const Approach& approach,
                        const Equilibrium& target) {
  if (!context.thresholds.exist()) return false;
  const std::span rest = std::span(target.state).first(context.dimension());
  std::vector<double> beside(rest.begin(), rest.end());
  for (std::size_t i = 0; i < beside.size(); ++i) {
    const bool is_lacking = lacks(context, target, i);
    const double reach =
        is_lacking ? now.states[i].recent_high
                   : 2 * (approach.distance + context.noise()) * context.scale(i, rest[i]);
    for (const double side : {1.0, is_lacking ? 0.0 : -1.0}) {
      beside[i] = rest[i] + side * reach;
      if (context.thresholds.lie_between(rest, beside, known.parameters, now.time)) return true;
    }
    beside[i] = rest[i];
  }
  return false;
}

// It grows for ever if the equilibrium feeds it. Otherwise what it has yet to gain fades at least
// as fast as the orbit's distance.
std::optional<StateFate> counter_at_rest(const Context& context, const PresentState& now,
                                         const KnownEquilibria& known, const Approach& approach,
                                         const Equilibrium& target, std::size_t state) {
  SteadyRates::Place place{known.parameters, now.time, target.state};
  place.state.resize(context.dimension());
  const SteadyRates::Flux flux = context.steady_rates.flux(place, state);
  const PresentState::State& own = now.states[state];
  StateFate fate = escaping_from(flux.net());
  if (std::abs(flux.net()) <= criteria::accuracy::newton * flux.gross()) {
    const double to_come = std::max(std::abs(own.growth_rate), approach.distance * flux.gross()) /
                           approach.target.value().decay;
    if (to_come > context.noise() * context.scale(state, own.value)) return std::nullopt;
    fate = resting_at(context, state, own.value, 2 * context.noise());
  }
  fate.ignorable = true;
  return fate;
}

// The relative distance to a state at which the living have no rates, if one is near. NaN where
// the formulas cannot tell: on a threshold, or where a history at rest is not what the rates read.
double distance_to_rest(const Evidence& evidence, const LeftOut& left_out, const StateSet& dying) {
  const Context& context = evidence.context;
  SteadyRates::Place place = present_place(evidence);
  std::vector<double> units(context.dimension(), 0);
  bool applies = !evidence.now.has_jumped && context.model.structure->lags.bounded;
  for (std::size_t i = 0; i < units.size(); ++i) {
    if (dying[i]) place.state[i] = 0;
    if (!left_out.all[i]) units[i] = context.scale(i, place.state[i]);
    applies &= !left_out.ignorable[i] || context.symmetries.is_unread(i) ||
               keeps_still(context, evidence.orbit.windows, i);
  }
  const double distance =
      context.steady_rates.distance_to_rest(place, units, criteria::stillness::farthest_rest);
  return std::isinf(distance) && !applies ? missing : distance;
}

}  // namespace

void reset(Approach& approach, const KnownEquilibria& known) {
  approach.target = known.stable.empty() ? std::nullopt : std::optional(known.stable[0]);
  approach.distance = missing;
  approach.on_course = false;
  approach.falling_since = infinite;
}

bool has_arrived(const Context& context, const PresentState& now, const TrialRates& trial_rates,
                 const Extinctions* extinctions, const KnownEquilibria& known, Approach& approach) {
  const std::size_t previous = approach.target ? approach.target->index : known.size();
  const double previous_distance = approach.distance;
  choose_target(context, now, known, approach);
  if (!approach.target) return false;
  const bool same_target = approach.target->index == previous;
  if (!same_target) approach.falling_since = infinite;

  const Equilibrium& target = known[approach.target->index];
  const double distance = approach.distance;
  approach.on_course =
      distance < criteria::equilibria::neighbourhood &&
      (target.interior || lacking_are_dying(context, known.parameters, now, trial_rates,
                                            extinctions, target, approach));
  const bool closing = same_target && distance < criteria::rest::closing_share * previous_distance;
  return approach.on_course && (distance == 0 || (closing && distance <= linear_radius_of(target)));
}

double time_to_arrival(const KnownEquilibria& known, const Approach& approach) {
  using namespace criteria::schedule;
  REFUGIA_ASSERT(approach.target, "there is an equilibrium to arrive at");
  const auto [index, decay] = *approach.target;
  if (std::isnan(approach.distance)) return first_decay_times / decay;
  const double radius = linear_radius_of(known[index]);
  return (std::log(std::clamp(approach.distance, radius, 1.0) / radius) + spare_decay_times) /
         decay;
}

double time_to_stillness(const Context& context, const Approach& approach) {
  const double goal = criteria::schedule::still_tolerances * context.settings.rtol;
  return std::log(1 + approach.distance / goal) / approach.target.value().decay;
}

bool is_still_at_target(const Context& context, const PresentState& now,
                        const KnownEquilibria& known, const Approach& approach) {
  return distance_from(context, known[approach.target.value().index], now) <=
         criteria::rest::stayed_within_noises * context.noise();
}

bool follows_linearisation(const Evidence& evidence, const KnownEquilibria& known,
                           const Approach& approach) {
  using namespace criteria::rest;
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  if (!approach.target || !approach.on_course || windows.size() < criteria::trend_windows)
    return false;
  const Equilibrium& target = known[approach.target->index];
  const double decay = approach.target->decay;
  const auto envelope = [&](std::size_t window) {
    double widest = 0;
    for (std::size_t i = 0; i < context.dimension(); ++i) {
      if (lacks(context, target, i)) continue;
      for (const double end : {windows.at(window, i).low, windows.at(window, i).high})
        widest = std::max(widest, offset_from(context, target, i, value_of(context, i, end)));
    }
    return widest;
  };
  const auto matches_root = [&](std::size_t window) {
    const double ratio =
        std::log(envelope(window - 1) / envelope(window)) / (decay * windows.duration(window - 1));
    return ratio > slowest_envelope && ratio < fastest_envelope;
  };
  const std::size_t last = windows.size() - 1;
  const double latest = envelope(last);
  return latest < criteria::equilibria::neighbourhood &&
         latest < envelope_shrinkage * envelope(last - 2) && matches_root(last) &&
         matches_root(last - 1);
}

bool describe_arrival(const Context& context, const PresentState& now, const KnownEquilibria& known,
                      const Approach& approach, Fate& fate) {
  REFUGIA_ASSERT(approach.target && approach.on_course, "the orbit goes to an equilibrium");
  const Equilibrium& target = known[approach.target->index];
  if (may_meet_threshold(context, now, known, approach, target)) return false;
  const auto counter = [&](std::size_t i) {
    return counter_at_rest(context, now, known, approach, target, i);
  };
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (context.is_counter(i) && !counter(i)) return false;
  }
  fate.kind = Kind::equilibrium;
  fate.lyapunov = -approach.target->decay;
  fate.lyapunov_error = neutral_width(target);
  const double accuracy = std::max(criteria::accuracy::newton, target.state_error);
  for (std::size_t i = 0; i < fate.states.size(); ++i) {
    fate.states[i] = resting_at(context, i, target.state[i], accuracy);
    if (i < context.dimension() && lacks(context, target, i))
      fate.states[i].decay_rate = target.interior ? missing : approach.decay_rates[i];
    if (context.is_counter(i)) fate.states[i] = counter(i).value();
  }
  fate.settle_time = now.time;
  if (approach.distance > 0 && target.interior) {
    const double e_folds = std::log(criteria::rest::settled_distance / approach.distance);
    fate.settle_time = std::max(now.time + e_folds / fate.lyapunov, 0.0);
  }
  return true;
}

bool describe_stillness(const Evidence& evidence, const Extinctions& extinctions,
                        const LeftOut& left_out, const KnownEquilibria& known, Fate& fate) {
  using criteria::stillness::error_in_ranges;
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  const std::size_t count = context.dimension();
  if (windows.size() < criteria::trend_windows || !extinctions.irreversible) return false;
  std::vector<double> values(fate.states.size(), 0);
  double accuracy = context.noise();
  bool needs_proof = false;
  for (std::size_t i = 0; i < count; ++i) {
    if (!extinctions.dying[i]) values[i] = evidence.now.states[i].value;
    if (left_out.all[i]) continue;
    if (!keeps_still(context, windows, i, criteria::rest::stayed_within_noises)) return false;
    needs_proof |= !keeps_still(context, windows, i) || drifts_steadily(context, windows, i);
    const Segment seen = windows.over_last(1, i);
    accuracy = std::max(accuracy, error_in_ranges * relative_range(context, i, seen));
    values[i] = value_of(context, i, seen.last);
  }
  if (is_near_unstable(evidence, extinctions.dying, known)) return false;
  const double distance = distance_to_rest(evidence, left_out, extinctions.dying);
  if (std::isnan(distance) ? needs_proof : std::isinf(distance)) return false;
  accuracy = std::fmax(accuracy, error_in_ranges * distance);

  context.values({evidence.parameters, std::span(values).first(count), evidence.now.time},
                 std::span(values).subspan(count));
  std::vector<StateFate> states(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    states[i] = resting_at(context, i, values[i], accuracy);
    if (i >= count) continue;
    if (extinctions.dying[i]) states[i].decay_rate = extinctions.rates[i];
    if (!left_out.ignorable[i]) continue;
    const auto own = fate_of_ignorable_at_rest(evidence, extinctions.dying, i);
    if (!own && !(evidence.at_end && context.is_counter(i))) return false;
    states[i] = own.value_or(StateFate{.ignorable = true});
  }
  fate.kind = Kind::equilibrium;
  fate.states = std::move(states);
  return true;
}

bool has_stayed(const Context& context, const Fate& rest, std::span<const double> then,
                const PresentState& now) {
  using namespace criteria::rest;
  REFUGIA_ASSERT(rest.kind == Kind::equilibrium, "the orbit was found at rest");
  const double margin = linear_radius + stayed_within_noises * context.noise();
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    const StateFate& state = rest.states[i];
    if (state.ignorable) continue;
    const double away = std::abs(now.states[i].value - state.mean);
    const double before = std::abs(then[i] - state.mean);
    if (state.survival == Survival::dies) {
      if (away > 0 && !(away < before && now.states[i].growth_rate < 0)) return false;
    } else if (away > stayed_within_distances * before + margin * context.scale(i, state.mean)) {
      return false;
    }
  }
  return true;
}

}  // namespace refugia::analysis
