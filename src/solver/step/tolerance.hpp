#pragma once

#include <algorithm>
#include <cmath>

#include "solver/compile/compiled_system.hpp"

namespace refugia::solver {

/// The error allowed to a state in the attempt, which ends at the value `end`. The SIMD routines
/// have the same in assess_state, but size a population by its end alone, which saves work.
inline double step_tolerance(const CompiledSystem& system, const Column& column, std::size_t state,
                             double end) {
  const StateTraits& traits = system.states[state];
  double size = std::max(std::abs(column.of(state, row::value)), std::abs(end));
  if (traits.companion) size += column.of(*traits.companion, row::value);
  return traits.rtol * size + column.of(state, row::absolute_tolerance);
}

inline double step_tolerance(const CompiledSystem& system, const Column& column,
                             std::size_t state) {
  return step_tolerance(system, column, state, column.of(state, row::stage_value));
}

}  // namespace refugia::solver
