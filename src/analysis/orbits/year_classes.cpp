#include "analysis/orbits/year_classes.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/classify/extinction.hpp"
#include "analysis/criteria/extinction.hpp"
#include "analysis/criteria/general.hpp"

namespace refugia::analysis {
namespace {

// An orbit in plain doubles, in which a 0 stays exact.
class Generations final : public formula::Past {
 public:
  /// The last of `rows` is the generation at `time`.
  Generations(std::vector<std::vector<double>> rows, double time)
      : rows_(std::move(rows)), first_(time + 1 - static_cast<double>(rows_.size())) {}

  [[nodiscard]] double value(std::size_t state, double when) const override {
    return rows_[static_cast<std::size_t>(std::max(when - first_, 0.0))][state];
  }

  void advance(const Context& context, std::span<const double> parameters, std::size_t count) {
    for (std::vector<double> next(context.dimension()); count > 0; --count) {
      const double time = first_ + static_cast<double>(rows_.size() - 1);
      context.next_generation({parameters, rows_.back(), time, this}, next);
      for (std::size_t i = 0; i < next.size(); ++i) {
        if (context.is_population(i)) next[i] = std::max(next[i], 0.0);
      }
      rows_.push_back(next);
    }
  }

  [[nodiscard]] double ago(std::size_t state, std::size_t back) const {
    return rows_[rows_.size() - 1 - back][state];
  }
  /// Over the last `count` generations.
  [[nodiscard]] StateFate bounds(std::size_t state, std::size_t count) const {
    StateFate fate{.mean = 0};
    for (std::size_t back = 0; back < count; ++back) {
      fate.liminf = std::fmin(fate.liminf, ago(state, back));
      fate.limsup = std::fmax(fate.limsup, ago(state, back));
      fate.mean += ago(state, back) / static_cast<double>(count);
    }
    return fate;
  }

 private:
  std::vector<std::vector<double>> rows_;
  double first_;
};

// Its troughs are empty, or negligible and falling at a steady pace, while its peaks stay.
bool is_losing_classes(const Series& windows, std::size_t state) {
  using namespace criteria::extinction;
  const std::size_t last = windows.size() - 1;
  const Segment& latest = windows.at(last, state);
  if (!std::isfinite(latest.high) || !(latest.low - latest.high < beyond_vanishing)) return false;
  if (!(latest.high > windows.at(last - 2, state).high - least_fall_at_end)) return false;
  const auto pace = [&](std::size_t window) {
    return (windows.at(window - 1, state).low - windows.at(window, state).low) /
           windows.duration(window);
  };
  return latest.low == -infinite ||
         (pace(last - 1) > 0 && pace(last) > least_pace_kept * pace(last - 1));
}

// The orbit's last lag, without what is dying.
Generations survivors(const Evidence& evidence, const formula::Past& past, const StateSet& losing,
                      const StateSet& dying) {
  const PresentState& now = evidence.now;
  const auto lag = static_cast<std::size_t>(now.longest_lag);
  std::vector rows(lag + 1, std::vector<double>(losing.size()));
  for (std::size_t i = 0; i < losing.size(); ++i) {
    const double peak = evidence.orbit.windows.over_last(1, i).high;
    const double least = std::exp(peak + criteria::extinction::vanishing / 2);
    for (std::size_t back = 0; back <= lag && !dying[i]; ++back) {
      const double value =
          back == 0 ? now.states[i].value : past.value(i, now.time - static_cast<double>(back));
      rows[lag - back][i] = losing[i] && value < least ? 0 : value;
    }
  }
  return {std::move(rows), now.time};
}

std::optional<std::size_t> least_period(const Context& context, const Generations& orbit,
                                        std::size_t span) {
  const auto repeats_after = [&](std::size_t period) {
    for (std::size_t i = 0; i < context.dimension(); ++i) {
      // Each is held to the latest loop, so that a slow change adds up.
      for (std::size_t back = period; back < span && !context.is_counter(i); ++back) {
        const double value = orbit.ago(i, back % period);
        if (!(std::abs(orbit.ago(i, back) - value) <= context.noise() * context.scale(i, value)))
          return false;
      }
    }
    return true;
  };
  for (std::size_t period = 2; 4 * period <= span; ++period) {
    if (repeats_after(period)) return period;
  }
  return std::nullopt;
}

}  // namespace

bool has_year_classes(const Context& context, std::span<const double> parameters, double lag,
                      std::span<const double> before, std::span<const double> at_zero,
                      std::size_t population) {
  constexpr std::size_t most_generations = 4096;
  const std::size_t classes = context.dimension() * (static_cast<std::size_t>(lag) + 1);
  Generations orbit({{before.begin(), before.end()}, {at_zero.begin(), at_zero.end()}}, 0);
  // By Wielandt's bound, classes that mix have all filled by then. Where that is too long to wait,
  // descendants in two successive generations show that they will.
  const bool is_too_long = classes * classes > most_generations && !context.forced;
  for (std::size_t k = std::min(classes * classes, most_generations) + classes; k > 0; --k) {
    orbit.advance(context, parameters, 1);
    if (is_too_long && orbit.bounds(population, 2).liminf > 0) return false;
  }
  const StateFate last = orbit.bounds(population, classes);
  return last.liminf == 0 && last.limsup > 0;
}

bool describe_lost_year_classes(const Evidence& evidence, const formula::Past& past, Fate& fate) {
  constexpr std::size_t span = 1024;
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  if (!context.model.is_map || windows.size() < criteria::trend_windows) return false;
  StateSet losing(context.dimension());
  for (std::size_t i = 0; i < losing.size(); ++i)
    losing[i] = context.is_population(i) && is_losing_classes(windows, i);
  if (is_empty(losing)) return false;
  const Extinctions extinctions = find_extinctions(evidence);
  if (!extinctions.irreversible) return false;

  Generations orbit = survivors(evidence, past, losing, extinctions.dying);
  orbit.advance(context, evidence.parameters, 2 * span);
  const std::optional<std::size_t> period = least_period(context, orbit, span);
  if (!period) return false;
  std::vector<StateFate> states(fate.states.size());
  for (std::size_t i = 0; i < losing.size(); ++i) {
    StateFate& state = states[i];
    state.ignorable = context.is_counter(i);
    if (state.ignorable) continue;
    state = orbit.bounds(i, *period);
    const bool runs_out = context.is_population(i) && state.liminf == 0;
    if (runs_out != (losing[i] || extinctions.dying[i])) return false;
    // Between saddles a population is rare for long, and does not return once it is set to 0.
    if (runs_out && state.limsup == 0 && !extinctions.dying[i]) return false;
    state.limsup_error = state.mean_error = context.noise() * context.scale(i, state.limsup);
    state.liminf_error = context.noise() * context.scale(i, state.liminf);
    state.survival = runs_out ? Survival::recurs : Survival::persists;
    if (extinctions.dying[i]) state = dying_at(extinctions.rates[i]);
  }
  fate.kind = Kind::periodic;
  fate.reason = Reason::none;
  fate.period = static_cast<double>(*period);
  fate.settle_time = evidence.now.time;
  fate.lyapunov = fate.lyapunov_error = missing;
  fate.states = std::move(states);
  return true;
}

}  // namespace refugia::analysis
