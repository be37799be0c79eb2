#include "solver/step/stall.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::solver {

Singularity singularity_of(const CompiledSystem& system, const Column& column, std::size_t state,
                           double start) {
  const double instant = 1e-9 * column.time() + least_step;
  const double value = column.of(state, row::value), rate = column.of(state, row::rate);
  const bool abrupt = std::abs(value) < instant * std::abs(rate);
  const bool soaring = abrupt && value * rate > 0 && std::abs(value) > 10 * std::abs(start) + 10;
  if (soaring || std::abs(value) > 1e100) return Singularity::blow_up;
  if (!system.states[state].population) return Singularity::none;
  if (abrupt && value > 0 && rate < 0) return Singularity::run_out;
  const bool fed = (abrupt && rate > 0) || column.of(state, row::final_rate) > 1e3 * std::abs(rate);
  return fed ? Singularity::inflow : Singularity::none;
}

void step_over_threshold(const CompiledSystem& system, const Column& column) {
  const double step = shortest_useful_step(column);
  for (std::size_t i = 0; i < system.states.size(); ++i) {
    double& value = column.of(i, row::value);
    value += step * column.of(i, row::rate);
    if (system.states[i].population) value = std::max(value, 0.0);
  }
  column[row::time] = std::min(column.time() + step, (column.time() + column[row::stop]) / 2);
  column[row::wanted_step] = 1e3 * step;
}

}  // namespace refugia::solver
