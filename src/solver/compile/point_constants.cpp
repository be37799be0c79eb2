#include "solver/compile/point_constants.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "formula/extended_arguments.hpp"

namespace refugia::solver {
namespace {

double period_at(double frequency) { return 2 * std::numbers::pi / std::abs(frequency); }

double longest_period_or_beat(std::span<const double> frequencies) {
  double longest = 0;
  for (const double frequency : frequencies) {
    if (frequency == 0) continue;
    longest = std::max(longest, period_at(frequency));
    for (const double other : frequencies) {
      const double beat = std::abs(frequency) - std::abs(other);
      if (beat > 1e-12 * std::abs(frequency)) longest = std::max(longest, period_at(beat));
    }
  }
  return longest;
}

void read_schedule(const CompiledSystem& system, PointConstants& point) {
  std::vector<double> values(system.schedule.size());
  system.schedule({.parameters = point.parameters}, values);
  if (!std::ranges::all_of(values, [](double time) { return time >= 0 && std::isfinite(time); })) {
    point.fault = Outcome::not_finite;
    return;
  }
  for (const CompiledImpulse& impulse : system.impulses) {
    std::span own = std::span(values).subspan(impulse.first_time);
    auto& [period, times] = point.timetables.emplace_back();
    if (impulse.is_periodic) period = own[0], own = own.subspan(1);
    if (impulse.is_periodic && period == 0) point.fault = Outcome::endless_firing;
    times.assign(own.begin(), own.begin() + static_cast<std::ptrdiff_t>(impulse.time_count));
    std::ranges::sort(times);
    if (!times.empty())
      point.last_scheduled_change = std::max(point.last_scheduled_change, times.back());
  }
}

// At rest the error is 0, so nothing else would keep a step from passing over a season.
void note_forcing(const CompiledSystem& system, std::span<const double> of_seasons,
                  PointConstants& point) {
  constexpr double steps_per_period = 8;
  point.longest_step = system.settings.max_step;
  for (const double frequency : of_seasons)
    point.longest_step = std::min(point.longest_step, period_at(frequency) / steps_per_period);
  std::vector<double> frequencies(of_seasons.begin(), of_seasons.end());
  for (const PointConstants::Timetable& timetable : point.timetables) {
    if (timetable.period > 0) frequencies.push_back(2 * std::numbers::pi / timetable.period);
  }
  point.forcing_period =
      system.forced && !system.seasonal ? infinity : longest_period_or_beat(frequencies);
}

bool any_has_underflowed(const CompiledSystem& system, const PointConstants& point) {
  if (std::ranges::count(point.fixed, 0.0) == 0) return false;
  std::vector<formula::Extended> exact(point.fixed.size());
  system.constants.extended({.parameters = point.parameters}, exact);
  for (std::size_t i = 0; i < exact.size(); ++i) {
    if (point.fixed[i] == 0 && !exact[i].is_zero()) return true;
  }
  return false;
}

}  // namespace

PointConstants::PointConstants(const CompiledSystem& system, std::span<const double> at_parameters,
                               const PointConstants* other)
    : parameters(at_parameters.begin(), at_parameters.end()), values(system.constants.size()) {
  system.constants({.parameters = parameters}, values);
  fixed = std::span(values).first(system.fixed_count);
  lags = std::span(values).subspan(system.fixed_count, system.lag_count);
  for (std::size_t i = 0; i < system.integrals.size(); ++i) {
    const CompiledIntegral& integral = system.integrals[i];
    integrals.push_back(other != nullptr && integral.is_alike(parameters, other->parameters)
                            ? other->integrals[i]
                            : std::make_shared<const IntegralRule>(integral.rule(
                                  parameters, system.settings.t_end, system.settings.rtol)));
  }
  has_underflowed = any_has_underflowed(system, *this);
  for (const double value : fixed) {
    has_infinite |= std::isinf(value);
    if (value != 0) smallest_magnitude = std::min(smallest_magnitude, std::abs(value));
  }
  for (const double lag : lags) {
    if (lag < 0) fault = Outcome::future_lag;
    if (!std::isfinite(lag) || (system.is_map && lag != std::floor(lag)))
      fault = Outcome::not_finite;
    if (lag > 0) shortest_lag = std::min(shortest_lag, lag);
    longest_lag = std::max(longest_lag, lag);
  }
  if (!system.impulses.empty()) read_schedule(system, *this);
  note_forcing(system, std::span(values).subspan(fixed.size() + lags.size()), *this);
}

void PointConstants::load(const CompiledSystem& system, const Column& column) const {
  for (std::size_t i = 0; i < fixed.size(); ++i) column[system.fixed_row(i)] = fixed[i];
  for (std::size_t i = 0; i < system.delays.size(); ++i) {
    column[system.rows.delay(i, row::lag)] = lags[system.delays[i].lag];
  }
  for (std::size_t i = 0; i < integrals.size(); ++i) {
    const std::vector<Piece>& table = integrals[i]->antiderivative.pieces;
    column.integer(system.rows.antiderivative(i)) =
        table.empty() ? 0 : reinterpret_cast<std::intptr_t>(table.data());
  }
  column[row::shortest_lag] = shortest_lag;
  column[row::longest_step] = longest_step;
}

const std::shared_ptr<const PointConstants>& ConstantsCache::at(
    std::span<const double> parameters) {
  const auto same_bits = [](double a, double b) {
    return a == b && std::signbit(a) == std::signbit(b);
  };
  if (!latest_ || !std::ranges::equal(parameters, latest_->parameters, same_bits)) {
    latest_ = std::make_shared<const PointConstants>(system_, parameters, latest_.get());
  }
  return latest_;
}

}  // namespace refugia::solver
