#include "solver/compile/point_constants.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace refugia::solver {
namespace {

// At rest the error is 0, so nothing else would keep a step from passing over a season.
void limit_steps_to_forcing(const CompiledSystem& system, std::span<const double> frequencies,
                            PointConstants& point) {
  constexpr double steps_per_period = 8;
  point.longest_step = system.settings.max_step;
  if (system.forced && !system.seasonal) point.forcing_period = infinity;
  const auto period = [](double frequency) { return 2 * std::numbers::pi / std::abs(frequency); };
  for (const double frequency : frequencies) {
    if (frequency == 0) continue;
    point.longest_step = std::min(point.longest_step, period(frequency) / steps_per_period);
    point.forcing_period = std::max(point.forcing_period, period(frequency));
    for (const double other : frequencies) {
      const double beat = std::abs(frequency) - std::abs(other);
      if (beat > 1e-12 * std::abs(frequency)) {
        point.forcing_period = std::max(point.forcing_period, period(beat));
      }
    }
  }
}

}  // namespace

PointConstants::PointConstants(const CompiledSystem& system, std::span<const double> at_parameters)
    : parameters(at_parameters.begin(), at_parameters.end()), values(system.constants.size()) {
  system.constants({.parameters = parameters}, values);
  fixed = std::span(values).first(system.fixed_count);
  lags = std::span(values).subspan(system.fixed_count, system.lag_count);
  for (const KernelMesher& integral : system.integrals) {
    kernel_meshes.push_back(integral.mesh(parameters, system.settings.t_end, system.settings.rtol));
  }
  for (const double value : fixed) {
    has_infinite |= std::isinf(value);
    if (value != 0) smallest_magnitude = std::min(smallest_magnitude, std::abs(value));
  }
  for (const double lag : lags) {
    if (lag < 0) fault = Outcome::future_lag;
    if (!std::isfinite(lag)) fault = Outcome::not_finite;
    if (lag > 0) shortest_lag = std::min(shortest_lag, lag);
    longest_lag = std::max(longest_lag, lag);
  }
  limit_steps_to_forcing(system, std::span(values).subspan(fixed.size() + lags.size()), *this);
}

void PointConstants::load(const CompiledSystem& system, const Column& column) const {
  for (std::size_t i = 0; i < fixed.size(); ++i) column[system.fixed_row(i)] = fixed[i];
  for (std::size_t i = 0; i < system.delays.size(); ++i) {
    column[system.rows.delay(i, row::lag)] = lags[system.delays[i].lag];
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
    latest_ = std::make_shared<const PointConstants>(system_, parameters);
  }
  return latest_;
}

}  // namespace refugia::solver
