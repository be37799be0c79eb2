#include "analysis/values/value_curve.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "analysis/criteria/general.hpp"
#include "analysis/criteria/values.hpp"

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
      curves_(1, SampledCurve(criteria::value_states::ripple_noises * context.noise(), 0,
                              context.model.is_map)) {}

void ValueCurve::add(const LongRun& run, double time) {
  const auto repeats_with_orbit = [&](double frequency) {
    return std::abs(std::remainder(period_ / period_at(frequency), 1)) < criteria::accuracy::newton;
  };
  if (samples_ == 0) {
    limit_of(run, state_, time, 0, frequencies_);
    if (!std::ranges::all_of(frequencies_, repeats_with_orbit)) {
      curves_.resize(criteria::value_states::clock_phases, SampledCurve(curves_[0]));
      previous_.resize(curves_.size(), missing);
    } else if (period_ > 0 && context_.value_formula(state_).measured && !context_.model.is_map) {
      refined_.emplace();
    }
  }
  for (std::size_t k = 0; k < curves_.size(); ++k) {
    if (context_.value_formula(state_).has_corners && !context_.model.is_map)
      follow_corners(run, k, time);
    sample(run, k, time);
    ++even_samples_;
  }
}

void ValueCurve::start_piece() {
  for (SampledCurve& curve : curves_) curve.start_piece();
  if (refined_) refined_->start_piece();
  branches_.clear();
}

// The orbit is the same in any later period, so the clock alone is moved on.
double ValueCurve::clock_offset(std::size_t curve) const {
  using criteria::value_states::farthest_period;
  return curve == 0
             ? 0
             : period_ * std::floor(farthest_period * std::fmod(std::sqrt(curve + 0.5), 1.0));
}

// An extreme often lies at a corner, as that of abs(x - 1) does. So this samples both sides of each
// one since the last sample. The two ends of a period count as corners.
void ValueCurve::follow_corners(const LongRun& run, std::size_t curve, double time) {
  using namespace criteria::value_states;
  const double offset = clock_offset(curve);
  const auto branches_at = [&](double when) {
    std::size_t hash = 0;
    expand_on_orbit(run, state_, when, offset, StateErrors::none, &hash);
    return hash;
  };
  const Branches now{time, branches_at(time)};
  if (branches_.size() == curve) {
    branches_.push_back(now);
    return;
  }
  const Branches last = std::exchange(branches_[curve], now);
  const double resolution = std::max(corner_resolution * (time - last.time), rounding * offset);
  double from = last.time;
  bool starts_piece = from == first_time_;
  const auto fill_up_to = [&](double to, bool ends_piece) {
    if (refined_ || to - from < 100 * resolution) return;
    if (starts_piece) sample(run, curve, std::lerp(from, to, beside_corner), true);
    if (ends_piece) sample(run, curve, std::lerp(to, from, beside_corner), true);
  };
  for (const auto [before, after] : find_corners(branches_at, last, now, resolution)) {
    fill_up_to(before, true);
    sample(run, curve, before, true);
    refined_ ? refined_->start_piece() : curves_[curve].start_piece();
    sample(run, curve, after, true);
    from = after;
    starts_piece = true;
  }
  fill_up_to(time, period_ > 0 && time + resolution >= first_time_ + period_);
}

void ValueCurve::sample(const LongRun& run, std::size_t curve, double time, bool is_extra) {
  const RefinedCurve::Sample found = observe(run, curve, time, is_extra);
  if (refined_)
    refined_->extend(found, [&](double when) { return observe(run, curve, when, true); });
}

// A condition is open at the instant it switches, but each side has its value. Only evenly spread
// samples tell whether it is open for longer.
RefinedCurve::Sample ValueCurve::observe(const LongRun& run, std::size_t curve, double time,
                                         bool is_extra) {
  const double offset = clock_offset(curve);
  ValueLimit limit = limit_of(run, state_, time, offset, frequencies_);
  const bool is_open = limit.trend == Trend::unknown;
  double error = 0;
  if (!is_open || !is_extra) {
    note(curve, time, limit);
    if (context_.value_formula(state_).measured) error = propagated_.add(run, state_, time, offset);
  }
  if (is_open) limit = limit_from(expand_on_orbit(run, state_, time, offset, StateErrors::none));
  if (is_open && is_extra && std::isfinite(limit.value)) note(curve, time, limit);
  return {time, limit.value, limit.error, error};
}

void ValueCurve::add(double time, double value) {
  const Trend trend = std::isnan(value)   ? Trend::unknown
                      : std::isinf(value) ? Trend::diverges
                      : value == 0        ? Trend::vanishes
                                          : Trend::finite;
  note(0, time, {trend, value});
  ++even_samples_;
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
  if (!refined_) curves_[curve].add(time, limit.value);
}

StateFate ValueCurve::refined_bounds(const RefinedCurve& curve) const {
  StateFate fate = curve.fate(period_);
  if (std::isnan(fate.mean)) return fate;
  if (least_ >= 0 && fate.liminf <= 0) fate.liminf = least_;
  // The period is known no better than the states are.
  fate.mean_error += context_.noise() * (fate.limsup - fate.liminf);
  if (depends_on_history_)
    fate.liminf_error += error_, fate.limsup_error += error_, fate.mean_error += error_;
  return fate;
}

StateFate ValueCurve::finite_bounds(double doubt) {
  using namespace criteria::value_states;
  if (refined_) return refined_bounds(*refined_);
  std::vector<StateFate> each;
  for (SampledCurve& curve : curves_) {
    if (period_ > 0 && branches_.empty() && finite_ + vanishing_ > curves_.size())
      curve.close_loop(period_);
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
  if (!context_.model.is_map &&
      (context_.value_formula(state_).switches || least_flat_ < greatest_flat_))
    fate.mean_error += jump_error_share * (fate.limsup - fate.liminf);
  fate.mean_error = std::max(fate.mean_error, propagated_.greatest_error());
  return fate;
}

std::optional<StateFate> ValueCurve::close(double doubt) {
  using namespace criteria::value_states;
  if (samples_ == 0 || unknown_ > most_unknown_share * even_samples_) return {};
  if (vanishing_ + unknown_ == samples_) {
    std::optional<StateFate> fate =
        fate_with_limit(context_, state_, {Trend::vanishes, 0, error_, decay_rate_});
    if (fate) fate->cancelled_size = propagated_.cancelled_size();
    return fate;
  }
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
  propagated_.widen(context_.value_formula(state_), fate);
  fate.survival = survival_above(context_, state_, fate.liminf);
  return fate;
}

std::optional<StateFate> fate_with_limit(const Context& context, std::size_t state,
                                         const ValueLimit& limit) {
  if (limit.trend == Trend::unknown) return {};
  if (limit.trend == Trend::vanishes && context.is_population(state))
    return dying_at(limit.decay_rate);
  const double value = limit.value;
  const double error =
      limit.error +
      (limit.trend == Trend::finite ? criteria::accuracy::newton * std::abs(value) : 0);
  return StateFate{value, value, value, error, error, error, survival_above(context, state, value)};
}

std::optional<StateFate> fate_at_rest(const LongRun& run, std::size_t state) {
  using namespace criteria::value_states;
  std::vector<double> frequencies;
  const ValueLimit limit = limit_of(run, state, run.time, 0, frequencies);
  if (frequencies.empty()) {
    std::optional<StateFate> fate = fate_with_limit(run.context, state, limit);
    if (fate && limit.trend == Trend::vanishes && limit.error > 0 &&
        run.context.value_formula(state).measured) {
      PropagatedError propagated;
      propagated.add(run, state, run.time, 0);
      fate->cancelled_size = propagated.cancelled_size();
    }
    return fate;
  }
  // An orbit at rest repeats with any period. With the fastest, the slower clocks are moved on.
  const double period = period_at(std::ranges::max(frequencies));
  const bool is_map = run.context.model.is_map;
  ValueCurve curve(run.context, state, is_map ? std::ceil(period - 1e-9) : period);
  for (int i = 0; is_map ? i < period - 1e-9 : i <= samples_at_rest; ++i)
    curve.add(run, run.time + (is_map ? i : period * i / samples_at_rest));
  return curve.close(cycle_error_share);
}

}  // namespace refugia::analysis
