#include "analysis/orbits/value_curve.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/classify/criteria.hpp"

namespace refugia::analysis {
namespace {

using Trend = ValueLimit::Trend;

double period_at(double frequency) { return 2 * std::numbers::pi / frequency; }

// A population that comes down to 0 now and then neither dies nor persists.
Survival survival_above(const Context& context, std::size_t state, double liminf) {
  return liminf > 0 || !context.is_population(state) ? Survival::persists : Survival::unknown;
}

}  // namespace

ValueCurve::ValueCurve(const Context& context, std::size_t state, double period)
    : context_(context),
      state_(state),
      period_(period),
      curves_(1, SampledCurve(criteria::value_states::ripple_noises * context.noise(), 0)) {}

void ValueCurve::add(const LongRun& run, double time) {
  using namespace criteria::value_states;
  const ValueLimit limit = limit_of(run, state_, time, 0, frequencies_);
  const auto repeats_with_orbit = [&](double frequency) {
    return std::abs(std::remainder(period_ / period_at(frequency), 1)) < criteria::accuracy::newton;
  };
  if (samples_ == 0 && !std::ranges::all_of(frequencies_, repeats_with_orbit)) {
    curves_.resize(clock_phases, SampledCurve(curves_[0]));
    previous_.resize(clock_phases, missing);
  }
  note(0, time, limit);
  // The orbit is the same in any later period, so the clock alone is moved on.
  for (std::size_t k = 1; k < curves_.size(); ++k) {
    const double periods = std::floor(farthest_period * std::fmod(std::sqrt(k + 0.5), 1.0));
    note(k, time, limit_of(run, state_, time, periods * period_, frequencies_));
  }
}

void ValueCurve::add(double time, double value) {
  const Trend trend = std::isnan(value)   ? Trend::unknown
                      : std::isinf(value) ? Trend::diverges
                      : value == 0        ? Trend::vanishes
                                          : Trend::finite;
  note(0, time, {trend, value});
}

void ValueCurve::note(std::size_t curve, double time, const ValueLimit& limit) {
  if (samples_++ == 0) first_time_ = time;
  last_time_ = time;
  depends_on_history_ |= limit.depends_on_history;
  unknown_ += limit.trend == Trend::unknown;
  vanishing_ += limit.trend == Trend::vanishes;
  finite_ += limit.trend == Trend::finite;
  if (limit.trend == Trend::unknown) return;
  least_ = std::min(least_, limit.value), greatest_ = std::max(greatest_, limit.value);
  if (limit.value == previous_[curve]) {
    least_flat_ = std::min(least_flat_, limit.value);
    greatest_flat_ = std::max(greatest_flat_, limit.value);
  }
  previous_[curve] = limit.value;
  if (limit.trend == Trend::diverges) return;
  error_ = std::max(error_, limit.error);
  decay_rate_ = std::fmin(decay_rate_, limit.decay_rate);
  curves_[curve].add(time, limit.value);
}

StateFate ValueCurve::finite_bounds(double doubt) {
  using namespace criteria::value_states;
  std::vector<StateFate> each;
  for (SampledCurve& curve : curves_) {
    if (period_ > 0 && finite_ + vanishing_ > curves_.size()) curve.close_loop(period_);
    each.push_back(curve.fate(doubt));
  }
  const auto error_of = [&](double StateFate::*quantity, double StateFate::*error) {
    const auto [low, high] = std::ranges::minmax(each, {}, quantity);
    return error_ + std::ranges::max(each, {}, error).*error +
           clock_error_share * (high.*quantity - low.*quantity);
  };
  StateFate fate{std::ranges::min(each, {}, &StateFate::liminf).liminf,
                 std::ranges::max(each, {}, &StateFate::limsup).limsup,
                 0,
                 error_of(&StateFate::liminf, &StateFate::liminf_error),
                 error_of(&StateFate::limsup, &StateFate::limsup_error),
                 error_of(&StateFate::mean, &StateFate::mean_error)};
  for (const StateFate& one : each) fate.mean += one.mean / each.size();
  // A parabola through three samples overshoots the edge of a plateau, and a deep trough.
  if (least_flat_ == least_ || (least_ >= 0 && fate.liminf <= 0)) fate.liminf = least_;
  if (greatest_flat_ == greatest_) fate.limsup = greatest_;
  if (least_ == greatest_) fate.mean = least_;
  if (context_.value_formula(state_).switches || least_flat_ < greatest_flat_)
    fate.mean_error += jump_error_share * (fate.limsup - fate.liminf);
  return fate;
}

std::optional<StateFate> ValueCurve::close(double doubt) {
  using namespace criteria::value_states;
  if (samples_ == 0 || unknown_ > most_unknown_share * samples_) return {};
  if (vanishing_ + unknown_ == samples_)
    return fate_with_limit(context_, state_, {Trend::vanishes, 0, error_, decay_rate_});
  StateFate fate = finite_ + vanishing_ > 0 ? finite_bounds(doubt) : StateFate{};
  if (std::isinf(least_)) fate.liminf = least_, fate.liminf_error = 0;
  if (std::isinf(greatest_)) fate.limsup = greatest_, fate.limsup_error = 0;
  if (std::isinf(least_) || std::isinf(greatest_)) {
    fate.mean = least_ + greatest_;  // NaN if it diverges both ways
    fate.mean_error = 0;
  }
  const bool misses_seasons =
      period_ == 0 && !frequencies_.empty() &&
      last_time_ - first_time_ <
          criteria::forcing::least_periods * period_at(std::ranges::min(frequencies_));
  if (misses_seasons) return StateFate{fate.liminf, fate.limsup, fate.mean};
  fate.survival = survival_above(context_, state_, fate.liminf);
  return fate;
}

std::optional<StateFate> fate_with_limit(const Context& context, std::size_t state,
                                         const ValueLimit& limit) {
  if (limit.trend == Trend::unknown) return {};
  if (limit.trend == Trend::vanishes && context.is_population(state))
    return dying_at(limit.decay_rate);
  const double value = limit.value;
  const bool is_exact = limit.trend != Trend::finite && limit.error == 0;
  const double error =
      is_exact ? 0
               : limit.error + criteria::accuracy::newton * std::abs(context.scale(state, value));
  return StateFate{value, value, value, error, error, error, survival_above(context, state, value)};
}

std::optional<StateFate> fate_at_rest(const LongRun& run, std::size_t state) {
  using namespace criteria::value_states;
  std::vector<double> frequencies;
  const ValueLimit limit = limit_of(run, state, run.time, 0, frequencies);
  if (frequencies.empty()) return fate_with_limit(run.context, state, limit);
  // An orbit at rest repeats with any period. With the fastest, the slower clocks are moved on.
  const double period = period_at(std::ranges::max(frequencies));
  ValueCurve curve(run.context, state, period);
  for (int i = 0; i <= samples_at_rest; ++i)
    curve.add(run, run.time + period * i / samples_at_rest);
  return curve.close(cycle_error_share);
}

}  // namespace refugia::analysis
