#include "analysis/classify/escape.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/bounds.hpp"
#include "analysis/classify/criteria.hpp"

namespace refugia::analysis {
namespace {

StateFate escaping_from(double value) {
  return value > 0 ? StateFate{.limsup = infinite, .limsup_error = 0}
                   : StateFate{.liminf = -infinite, .liminf_error = 0};
}

// The logarithm of its greatest magnitude.
double log_size(const Evidence& evidence, std::size_t state, std::size_t window) {
  const Segment& seen = evidence.orbit.windows.at(window, state);
  return evidence.context.is_population(state) ? seen.high
                                               : std::log(std::max(seen.high, -seen.low));
}

bool grows_as_power_of_time(const Evidence& evidence, std::size_t state) {
  const Series& windows = evidence.orbit.windows;
  const auto power = [&](std::size_t window) {
    return (log_size(evidence, state, window) - log_size(evidence, state, window - 1)) /
           std::log(windows.end(window) / windows.begin(window));
  };
  const std::size_t last = windows.size() - 1;
  return power(last - 1) > criteria::escape::least_power &&
         power(last) > criteria::escape::least_power_kept * power(last - 1);
}

bool would_keep_growing(const Evidence& evidence, const StateSet& growing, const StateSet& dying) {
  const Context& context = evidence.context;
  const PresentState& now = evidence.now;
  std::vector<double> trial(growing.size(), missing), rates(growing.size());
  for (const double rise : criteria::escape::trial_rises) {
    for (std::size_t i = 0; i < trial.size(); ++i) {
      if (!growing[i]) continue;
      const double present = now.states[i].coordinate;
      trial[i] =
          context.is_population(i) ? std::max(present, 0.0) + rise : present * std::exp(rise);
    }
    evidence.trial_rates.at(trial, rates);
    for (std::size_t i = 0; i < trial.size(); ++i) {
      const double outward = context.is_population(i) || trial[i] > 0 ? rates[i] : -rates[i];
      if (growing[i] && !(outward > 0)) return false;
      // A predator with no limit of its own is still limited by the prey that it would eat up.
      const double effect = std::abs(rates[i] - now.states[i].growth_rate) * now.time;
      if (!growing[i] && !dying[i] && !(effect < criteria::escape::most_effect_on_others))
        return false;
    }
  }
  return true;
}

void describe_if_still_or_dying(const Evidence& evidence, const Extinctions& extinctions,
                                std::size_t state, Fate& fate) {
  using criteria::escape::still_windows;
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  const Segment seen = windows.over_last(still_windows, state);
  const double error =
      criteria::stillness::quiet_noises * context.noise() / relative_weight(context, state, seen);
  if (extinctions.dying[state]) {
    if (extinctions.irreversible) fate.states[state] = dying_at(extinctions.rates[state]);
  } else if (seen.range() <= error) {
    fate.states[state] =
        bounds_over(context, state, seen, windows.duration_of_last(still_windows), error);
  }
}

}  // namespace

bool describe_escape(const Evidence& evidence, const Extinctions& extinctions, Fate& fate) {
  const std::size_t count = evidence.context.dimension(), windows = evidence.orbit.windows.size();
  if (windows < criteria::trend_windows) return false;
  StateSet growing(count);
  bool any = false, enormous = false;
  for (std::size_t i = 0; i < count; ++i) {
    if (!grows_as_power_of_time(evidence, i)) continue;
    growing[i] = any = true;
    enormous |= log_size(evidence, i, windows - 1) > std::log(criteria::escape::enormous);
  }
  if (!any || !(enormous || would_keep_growing(evidence, growing, extinctions.dying))) return false;
  fate.kind = Kind::unbounded;
  for (std::size_t i = 0; i < count; ++i) {
    if (growing[i]) {
      fate.states[i] = escaping_from(evidence.now.states[i].value);
    } else {
      describe_if_still_or_dying(evidence, extinctions, i, fate);
    }
  }
  return true;
}

void describe_overflow(const PresentState& now, Fate& fate) {
  double largest = 0;
  for (const auto& state : now.states) largest = std::max(largest, std::abs(state.value));
  const double least = std::pow(largest, criteria::escape::overflow_power);
  fate.kind = Kind::unbounded;
  for (std::size_t i = 0; i < now.states.size(); ++i) {
    if (std::abs(now.states[i].value) >= least) fate.states[i] = escaping_from(now.states[i].value);
  }
}

}  // namespace refugia::analysis
