#include "analysis/classify/extinction.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/drift.hpp"
#include "analysis/criteria/extinction.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {
namespace {

// Tries the growth rates with the dying populations rarer than they are.
class RarityTrial {
 public:
  RarityTrial(const PresentState& now, const TrialRates& trial_rates, const StateSet& dying)
      : now_(now), trial_rates_(trial_rates), size_(dying.size()), work_(3 * size_, missing) {
    for (std::size_t i = 0; i < size_; ++i) {
      work_[i] = dying[i] ? now.states[i].coordinate : -std::numeric_limits<double>::infinity();
    }
  }

  // The present coordinates of the dying, and minus infinity for the other states.
  [[nodiscard]] std::span<const double> present() const { return {work_.data(), size_}; }
  // Whether it is dying and not yet 0.
  [[nodiscard]] bool is_falling(std::size_t state) const { return std::isfinite(work_[state]); }

  // How each growth rate changes when the dying have the ratios of `shape`, and the largest of them
  // has the coordinate `top`. The result lasts until the next call.
  std::span<const double> rate_changes(std::span<const double> shape, double top) {
    const std::span<double> trial(&work_[size_], size_), changes(&work_[2 * size_], size_);
    const double highest = std::ranges::max(shape);
    for (std::size_t i = 0; i < size_; ++i) {
      if (!is_falling(i)) continue;
      trial[i] = top + std::max(shape[i] - highest, criteria::extinction::vanishing);
    }
    trial_rates_.at(trial, changes);
    for (std::size_t i = 0; i < size_; ++i) changes[i] -= now_.states[i].growth_rate;
    return changes;
  }

 private:
  const PresentState& now_;
  const TrialRates& trial_rates_;
  std::size_t size_;
  std::vector<double> work_;  // three vectors in one allocation
};

// How fast its peaks fell from the window before to this one.
double peak_rate(const Series& windows, std::size_t state, std::size_t window) {
  return (windows.at(window - 1, state).high - windows.at(window, state).high) /
         windows.duration(window - 1);
}

// The steady rate at which its peaks have fallen over the last windows, if they have.
std::optional<double> steady_decay(const Series& windows, std::size_t state, bool at_end) {
  using namespace criteria::extinction;
  const std::size_t last = windows.size() - 1;
  const Segment& final = windows.at(last, state);
  const double fall = windows.at(last - 2, state).high - final.high;
  const double earlier = peak_rate(windows, state, last - 1);
  const double later = peak_rate(windows, state, last);
  if (!(fall > (at_end ? least_fall_at_end : least_fall))) return {};
  if (!(earlier > 0 && later > least_pace_kept * earlier)) return {};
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

// How the logarithm of one dying population's ratio to the largest has moved, window by window.
class RatioTrend {
 public:
  RatioTrend(const Series& windows, std::size_t state, std::size_t top)
      : windows_(windows), state_(state), top_(top), last_(windows.size() - 1) {}

  [[nodiscard]] double drift(std::size_t back = 0) const {
    return fall(top_, back) - fall(state_, back);
  }

  [[nodiscard]] bool has_settled(double noise, bool at_end) const {
    using namespace criteria::dying_ratio;
    const double error = noise * fall(top_, 0);
    return std::max(std::abs(drift()), std::abs(drift(1))) <
               (at_end ? settled_drift_at_end : settled_drift) + error &&
           (std::abs(drift()) <= error || is_slowing_fast());
  }

  // Either by far, or at one speed for so long that it can be no swing.
  [[nodiscard]] bool is_diverging() const {
    using namespace criteria::dying_ratio;
    return std::abs(drift()) > clear_drift ? keeps_speed(1, clear_drift_leeway)
                                           : keeps_speed(steady_windows, steady_drift_leeway);
  }

  // A swing that was growing would change the pace of a long fall.
  [[nodiscard]] bool swings_steadily(bool at_end) const {
    using namespace criteria::dying_ratio;
    const double leeway = at_end ? pace_leeway_at_end : pace_leeway;
    const double depth = windows_.over(0, last_, top_).high - windows_.at(last_, top_).last;
    double net = 0, path = 0;
    for (std::size_t back = 0; back < std::min(swing_windows, last_); ++back) {
      net += drift(back), path += std::abs(drift(back));
    }
    const bool goes_to_and_fro = std::abs(net) < most_net_share * path &&
                                 !keeps_speed(steady_windows, same_direction_leeway);
    // Each of the two paces may be off by the leeway.
    return goes_to_and_fro && depth > (at_end ? least_depth_at_end : least_depth) &&
           pace(top_, 0) > (1 - leeway) * pace(top_, 1) &&
           std::abs(pace(state_, 0) / pace(top_, 0) - 1) < 2 * leeway;
  }

 private:
  // A ratio that does not may be creeping through the ghost of a fold, towards a recovery.
  [[nodiscard]] bool is_slowing_fast() const {
    const double early = windows_.duration(last_ - 1), late = windows_.duration(last_);
    return fades_exponentially(std::abs(drift() / late / (drift(1) / early)), (early + late) / 2,
                               windows_.begin(last_));
  }
  [[nodiscard]] bool keeps_speed(std::size_t earlier_windows, double leeway) const {
    const auto speed = [&](std::size_t back) {
      return drift(back) / windows_.duration(last_ - back);
    };
    for (std::size_t back = 1; back <= earlier_windows; ++back) {
      if (back > last_ || !(std::abs(speed(back) / speed(0) - 1) < leeway)) return false;
    }
    return true;
  }
  [[nodiscard]] double fall(std::size_t state, std::size_t back) const {
    return windows_.at(last_ - back, state).fall();
  }
  [[nodiscard]] double pace(std::size_t state, std::size_t back) const {
    return peak_rate(windows_, state, last_ - back);
  }

  const Series& windows_;
  std::size_t state_, top_, last_;
};

// Whether the dying still fall once their coordinates have moved on by `shift` times `heading`.
bool still_fall_ahead(const PresentState& now, RarityTrial& trial, const Extinctions& extinctions,
                      std::span<const double> heading, double shift) {
  using namespace criteria::dying_ratio;
  std::vector<double> ahead(heading.size());
  for (std::size_t i = 0; i < ahead.size(); ++i) ahead[i] = trial.present()[i] + shift * heading[i];
  const auto changes = trial.rate_changes(ahead, criteria::extinction::vanishing);
  for (std::size_t i = 0; i < ahead.size(); ++i) {
    if (!trial.is_falling(i) || changes[i] < negligible_rise * extinctions.rates[i]) continue;
    if (!(now.states[i].growth_rate + changes[i] < -least_rate_left * extinctions.rates[i]))
      return false;
  }
  return true;
}

// A ratio of two dying populations can decide their rates, as at the ratio-dependent origin. It
// must have settled, or be heading where the rates are no better, or not matter either way.
bool ratios_are_harmless(const Evidence& evidence, RarityTrial& trial,
                         const Extinctions& extinctions) {
  using namespace criteria::dying_ratio;
  const std::span<const double> present = trial.present();
  const std::size_t top = std::ranges::max_element(present) - present.begin();
  std::vector<double> heading(present.size(), 0);
  double fastest = 0, widest_gap = 0;
  bool one_way = true;
  for (std::size_t i = 0; i < present.size(); ++i) {
    if (!trial.is_falling(i)) continue;
    widest_gap = std::max(widest_gap, present[top] - present[i]);
    const RatioTrend ratio(evidence.orbit.windows, i, top);
    if (ratio.has_settled(evidence.context.noise(), evidence.at_end) ||
        ratio.swings_steadily(evidence.at_end)) {
      continue;
    }
    heading[i] = ratio.drift();
    fastest = std::max(fastest, std::abs(heading[i]));
    one_way &= ratio.is_diverging();
  }
  if (fastest == 0) return true;
  const auto still_fall = [&](double shift) {
    return still_fall_ahead(evidence.now, trial, extinctions, heading, shift / fastest);
  };
  const double far = widest_gap + far_shift;
  return std::ranges::all_of(trial_shifts, still_fall) && still_fall(far) &&
         (one_way || (still_fall(trial_shift_back) && still_fall(-far)));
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
    } else if (const auto rate = steady_decay(windows, i, evidence.at_end)) {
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
