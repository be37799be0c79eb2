#include "analysis/classify/escape.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/bounds.hpp"
#include "analysis/classify/drift.hpp"
#include "analysis/criteria/escape.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/criteria/rest.hpp"

namespace refugia::analysis {
namespace {

// The logarithm of its greatest magnitude.
double log_size(const Context& context, const Series& windows, std::size_t state,
                std::size_t window) {
  const Segment& seen = windows.at(window, state);
  return context.is_population(state) ? seen.high : std::log(std::max(seen.high, -seen.low));
}

// How one state's greatest magnitude has grown, `back` windows before the last.
class Growth {
 public:
  Growth(const Context& context, const Series& windows, std::size_t state)
      : context_(context), windows_(windows), state_(state), last_(windows.size() - 1) {}

  [[nodiscard]] bool is_enormous() const { return size(0) > std::log(criteria::escape::enormous); }

  [[nodiscard]] bool is_at_least_power_of_time() const {
    using namespace criteria::escape;
    return power(1) > least_power && power(0) > least_power_kept * power(1);
  }

  // A rate per head that keeps falling may turn. It will not if it is nearing a positive limit, or
  // falls just as under growth by a power of the time.
  [[nodiscard]] bool is_slowing() const {
    using namespace criteria::escape;
    if (windows_.size() <= slowing_windows) return false;
    for (std::size_t back = 0; back + 1 < slowing_windows; ++back) {
      if (!(drop(back) * log_span(back) > context_.noise() * rate(back))) return false;
    }
    const double ratio = drop(0) / drop(1);
    const bool has_limit =
        ratio < 1 && drop(0) * log_span(0) * ratio / (1 - ratio) < most_rate_lost * rate(0);
    const double change = power(0) / power(1) - 1, earlier_change = power(1) / power(2) - 1;
    const bool keeps_power = std::abs(earlier_change) < power_leeway &&
                             (std::abs(change) < steady_leeway ||
                              (change / earlier_change > 0 && change / earlier_change < 1));
    const bool is_linear = std::abs(slope(0) / slope(1) - 1) < steady_leeway;
    return !has_limit && !keeps_power && !is_linear;
  }

 private:
  [[nodiscard]] double size(std::size_t back) const {
    return log_size(context_, windows_, state_, last_ - back);
  }
  [[nodiscard]] double log_span(std::size_t back) const {
    return std::log(windows_.end(last_ - back) / windows_.begin(last_ - back));
  }
  [[nodiscard]] double rise(std::size_t back) const { return size(back) - size(back + 1); }
  [[nodiscard]] double power(std::size_t back) const { return rise(back) / log_span(back); }
  [[nodiscard]] double rate(std::size_t back) const {
    return rise(back) / windows_.duration(last_ - back);
  }
  // Of the rate, for each e-fold of the time.
  [[nodiscard]] double drop(std::size_t back) const {
    return 2 * (rate(back + 1) - rate(back)) / (log_span(back) + log_span(back + 1));
  }
  // Of the magnitude itself, as a share of the last.
  [[nodiscard]] double slope(std::size_t back) const {
    return std::exp(size(back + 1) - size(0)) * std::expm1(rise(back)) /
           windows_.duration(last_ - back);
  }

  const Context& context_;
  const Series& windows_;
  std::size_t state_, last_;
};

// Whether a real state's last swing was to both sides of 0.
bool swings_through_zero(const Evidence& evidence, std::size_t state) {
  const Segment seen = evidence.orbit.windows.over_last(1, state);
  return !evidence.context.is_population(state) && seen.low < 0 && seen.high > 0;
}

// Swings keep growing at any size if the rates are linear, to within a small share of the growth.
bool scales_linearly(const Evidence& evidence, std::size_t state, double rise, double trial_rate) {
  const Series& windows = evidence.orbit.windows;
  const std::size_t last = windows.size() - 1;
  const double size = log_size(evidence.context, windows, state, last);
  const double rate =
      (size - log_size(evidence.context, windows, state, last - 1)) / windows.duration(last);
  return std::abs(trial_rate * std::exp(-rise) - evidence.now.states[state].growth_rate) <
         criteria::escape::most_nonlinear_share * rate * std::exp(size);
}

bool would_keep_growing(const Evidence& evidence, const StateSet& growing,
                        const StateSet& left_out) {
  const Context& context = evidence.context;
  const PresentState& now = evidence.now;
  std::vector<double> trial(growing.size(), missing), rates(growing.size());
  for (const double rise : criteria::escape::trial_rises) {
    for (std::size_t i = 0; i < trial.size(); ++i) {
      if (!growing[i] || left_out[i]) continue;
      const double present = now.states[i].coordinate;
      trial[i] =
          context.is_population(i) ? std::max(present, 0.0) + rise : present * std::exp(rise);
    }
    evidence.trial_rates.at(trial, rates);
    for (std::size_t i = 0; i < trial.size(); ++i) {
      if (left_out[i]) continue;
      const double outward = context.is_population(i) || trial[i] > 0 ? rates[i] : -rates[i];
      // A predator with no limit of its own is still limited by the prey that it would eat up.
      const double effect = std::abs(rates[i] - now.states[i].growth_rate) * now.time;
      const bool goes_on = !growing[i] ? effect < criteria::escape::most_effect_on_others
                           : swings_through_zero(evidence, i)
                               ? scales_linearly(evidence, i, rise, rates[i])
                               : outward > 0;
      if (!goes_on) return false;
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

bool describe_escape(const Evidence& evidence, const Extinctions& extinctions,
                     const LeftOut& left_out, Fate& fate) {
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  const std::size_t count = context.dimension();
  if (windows.size() < criteria::trend_windows) return false;
  StateSet growing(count);
  bool any = false, enormous = false;
  for (std::size_t i = 0; i < count; ++i) {
    const Growth growth(context, windows, i);
    growing[i] = growth.is_at_least_power_of_time() && !growth.is_slowing();
    if (left_out.all[i]) continue;
    // A state that is still on its way may yet stop the growth.
    if (!growing[i] && context.symmetries.is_read_by_others(i) &&
        drifts_steadily(context, windows, i))
      return false;
    any |= growing[i];
    enormous |= growing[i] && growth.is_enormous();
  }
  if (!any || !(enormous || would_keep_growing(evidence, growing, left_out.all))) return false;
  fate.kind = Kind::unbounded;
  for (std::size_t i = 0; i < count; ++i) {
    if (growing[i] && swings_through_zero(evidence, i)) {
      fate.states[i] = {
          .liminf = -infinite, .limsup = infinite, .liminf_error = 0, .limsup_error = 0};
    } else if (growing[i]) {
      fate.states[i] = escaping_from(context.is_population(i) ? 1 : evidence.now.states[i].value);
    } else {
      describe_if_still_or_dying(evidence, extinctions, i, fate);
    }
  }
  return true;
}

void describe_overflow(const Context& context, const Series* windows, const PresentState& now,
                       Fate& fate) {
  for (std::size_t i = 0; windows != nullptr && windows->size() > 0 && i < now.states.size(); ++i) {
    const Growth growth(context, *windows, i);
    if (!growth.is_enormous() || !growth.is_slowing()) continue;
    fate.kind = Kind::failed;
    fate.reason = Reason::not_finite;
    return;
  }
  double largest = 0;
  for (const auto& state : now.states) largest = std::max(largest, std::abs(state.value));
  const double least = std::pow(largest, criteria::escape::overflow_power);
  fate.kind = Kind::unbounded;
  for (std::size_t i = 0; i < now.states.size(); ++i) {
    if (std::abs(now.states[i].value) >= least) fate.states[i] = escaping_from(now.states[i].value);
  }
}

}  // namespace refugia::analysis
