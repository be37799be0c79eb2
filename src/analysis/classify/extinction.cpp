#include "analysis/classify/extinction.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/drift.hpp"
#include "analysis/classify/dying_ratios.hpp"
#include "analysis/classify/rarity_trial.hpp"
#include "analysis/criteria/extinction.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {
namespace {

// The steady rate at which its peaks have fallen over the last windows, if they have.
std::optional<double> steady_decay(const Series& windows, std::size_t state, bool is_class,
                                   bool at_end) {
  using namespace criteria::extinction;
  const std::size_t last = windows.size() - 1;
  const Segment& final = windows.at(last, state);
  const double fall = windows.at(last - 2, state).high - final.high;
  const double earlier = peak_rate(windows, state, last - 1);
  const double later = peak_rate(windows, state, last);
  if (!(fall > (at_end ? least_fall_at_end : least_fall))) return {};
  if (!(earlier > 0 && later > least_pace_kept * earlier)) return {};
  // A class may be empty between seasons, and then has only its peaks to go by.
  if (is_class && std::isinf(windows.over_last(criteria::trend_windows, state).low)) return later;
  if (!(final.low < windows.at(last - 1, state).low)) return {};

  const auto rise = [&](std::size_t i) {
    return windows.at(i, state).range() - windows.at(i, state).fall();
  };
  if (rise(last) <= monotone_within * final.range()) {
    const double latest = final.fall() / windows.duration(last);
    return latest < least_pace_kept * later ? std::nullopt : std::optional(latest);
  }
  // A rise may be the start of a recovery, unless the fall has had such rises all along.
  int rises = 0;
  double largest = 0;
  for (std::size_t i = last - 1; i > 0; --i) {
    if (!(windows.at(i, state).high < windows.at(i - 1, state).high)) break;
    rises += rise(i) > monotone_within * windows.at(i, state).range();
    largest = std::max(largest, rise(i));
  }
  if (rises < least_earlier_rises) return {};
  if (rise(last) > rise_in_earlier_rises * largest + rise_margin) return {};
  return later;
}

// Under a fractional power, a per-capita rate keeps rising however rare the populations are.
bool rates_have_a_limit(RarityTrial& trial, const Extinctions& extinctions) {
  using namespace criteria::extinction;
  const std::span<const double> first = trial.rate_changes(trial.present(), vanishing);
  const std::vector<double> rare(first.begin(), first.end());
  const std::span<const double> rarer = trial.rate_changes(trial.present(), beyond_vanishing);
  for (std::size_t i = 0; i < rare.size(); ++i) {
    if (trial.is_falling(i) && !(rarer[i] - rare[i] < limit_tolerance * extinctions.rates[i]))
      return false;
  }
  return true;
}

// Under forcing the present rates are those of one season, and a population may be rare now and
// crowded at its peaks. A fall towards a low cycle ends when the peaks no longer are.
bool are_peaks_rare_enough(const Evidence& evidence, const Extinctions& extinctions) {
  using namespace criteria::extinction;
  const Context& context = evidence.context;
  RarityTrial trial(evidence.now, evidence.trial_rates, extinctions.dying);
  double peak = -infinite, slowest = infinite;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!trial.is_falling(i)) continue;
    peak = std::max(peak, evidence.orbit.windows.over_last(1, i).high);
    slowest = std::min(slowest, extinctions.rates[i]);
  }
  if (peak < vanishing) return true;
  const std::span<const double> first = trial.rate_changes(trial.present(), peak);
  const std::vector<double> at_peak(first.begin(), first.end());
  const std::span<const double> rare = trial.rate_changes(trial.present(), vanishing);
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (trial.is_falling(i) && !(rare[i] - at_peak[i] < (1 - least_rate_kept) * slowest))
      return false;
  }
  return true;
}

// What rose within the last lag has yet to be read, and the present rates say nothing of it. So no
// level up to that peak may give a population a higher rate per head than rarity does.
bool is_last_lag_rare_enough(const Context& context, std::span<const double> parameters,
                             const PresentState& now, const StateSet& dying, double slowest) {
  using namespace criteria::extinction;
  double peak = 0;
  bool has_risen = false;
  for (std::size_t i = 0; i < dying.size(); ++i) {
    if (!dying[i]) continue;
    peak = std::max(peak, now.states[i].recent_high);
    has_risen |= now.states[i].recent_low < now.states[i].value;
  }
  if (!has_risen || std::log(peak) < vanishing) return true;
  const auto per_head = [&](double share) {
    SteadyRates::Place place{parameters, now.time, {}};
    for (std::size_t i = 0; i < dying.size(); ++i)
      place.state.push_back(dying[i] ? share * now.states[i].recent_high : now.states[i].value);
    std::vector<double> rates;
    for (const SteadyRates::Flux& flux : context.steady_rates.fluxes(place))
      rates.push_back(flux.net() / place.state[rates.size()]);
    return rates;
  };
  const std::vector<double> when_rare = per_head(std::exp(vanishing) / peak);
  for (const double fall : falls_from_peak) {
    const std::vector<double> rates = per_head(std::exp(-fall));
    for (std::size_t i = 0; i < dying.size(); ++i) {
      if (dying[i] && rates[i] - when_rare[i] > (1 - least_rate_kept) * slowest) return false;
    }
  }
  return true;
}

// An impulse may wait for a population to fall below some level.
bool may_fall_to_threshold(const Evidence& evidence, const StateSet& dying) {
  if (!evidence.context.thresholds.exist()) return false;
  const SteadyRates::Place present = present_place(evidence);
  std::vector<double> without = present.state;
  for (std::size_t i = 0; i < without.size(); ++i) {
    if (dying[i]) without[i] = std::min(without[i], std::numeric_limits<double>::min());
  }
  return evidence.context.thresholds.lie_between(present.state, without, present.parameters,
                                                 present.time);
}

}  // namespace

bool is_rare_enough(const Context& context, std::span<const double> parameters,
                    const PresentState& now, const TrialRates& trial_rates, const StateSet& dying,
                    std::span<const double> rates) {
  using namespace criteria::extinction;
  RarityTrial trial(now, trial_rates, dying);
  const double top = std::ranges::max(trial.present());
  double slowest = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (trial.is_falling(i)) slowest = std::min(slowest, rates[i]);
  }
  if (!is_last_lag_rare_enough(context, parameters, now, dying, slowest)) return false;
  if (top < vanishing) return true;
  // The others count too, as a predator feels its own rarity only through its prey.
  const auto is_little = [&](std::size_t i, double change) {
    const PresentState::State& state = now.states[i];
    if (dying[i]) {
      return !trial.is_falling(i) ||
             change < std::max(rates[i], -state.growth_rate) - least_rate_kept * rates[i];
    }
    // A population's growth rate is relative already.
    const double unit = context.is_population(i) ? 1 : context.scale(i, state.value);
    return std::abs(change) < unit * slowest * most_effect_on_others;
  };
  const auto changes_little_at = [&](double coordinate) {
    const std::span<const double> changes = trial.rate_changes(trial.present(), coordinate);
    for (std::size_t i = 0; i < changes.size(); ++i) {
      if (!is_little(i, changes[i])) return false;
    }
    return true;
  };
  return changes_little_at(vanishing) && std::ranges::all_of(trial_falls, [&](double fall) {
           return changes_little_at(top - fall);
         });
}

Extinctions find_extinctions(const Evidence& evidence) {
  const Context& context = evidence.context;
  const PresentState& now = evidence.now;
  const Series& windows = evidence.orbit.windows;
  const std::size_t count = context.dimension(), last = windows.size() - 1;
  Extinctions extinctions{StateSet(count), std::vector<double>(count, missing), true};
  if (windows.size() < criteria::trend_windows) return extinctions;
  // One bad season is no decay.
  if (std::isfinite(now.forcing_period) && windows.duration(last) < now.forcing_period)
    return extinctions;

  const auto is_zero = [&](std::size_t i) { return std::isinf(windows.at(last, i).high); };
  bool falling = false;
  for (std::size_t i = 0; i < count; ++i) {
    if (!context.is_population(i)) continue;
    if (is_zero(i)) {
      extinctions.dying[i] = true;
    } else if (const auto rate =
                   steady_decay(windows, i, now.states[i].follows_integral, evidence.at_end)) {
      REFUGIA_ASSERT(*rate > 0, "a decay rate is positive");
      extinctions.dying[i] = falling = true;
      extinctions.rates[i] = *rate;
    }
  }
  if (!falling) return extinctions;
  if (!is_rare_enough(context, evidence.parameters, now, evidence.trial_rates, extinctions.dying,
                      extinctions.rates) ||
      (context.forced && !are_peaks_rare_enough(evidence, extinctions))) {
    for (std::size_t i = 0; i < count; ++i)
      extinctions.dying[i] = extinctions.dying[i] && is_zero(i);
    return extinctions;
  }
  RarityTrial trial(now, evidence.trial_rates, extinctions.dying);
  extinctions.irreversible = !may_fall_to_threshold(evidence, extinctions.dying) &&
                             rates_have_a_limit(trial, extinctions) &&
                             ratios_are_harmless(evidence, trial, extinctions);
  return extinctions;
}

bool all_populations_die(const Context& context, const StateSet& dying) {
  bool any = false;
  for (std::size_t i = 0; i < dying.size(); ++i) {
    if (!context.is_population(i)) continue;
    if (!dying[i]) return false;
    any = true;
  }
  return any;
}

}  // namespace refugia::analysis
