// Why a step has shrunk to the resolution of the time.
#pragma once

#include <span>

#include "solver/compile/compiled_system.hpp"

namespace refugia::solver {

enum class Singularity {
  none,
  blow_up,  ///< the state becomes infinite in finite time
  run_out,  ///< the population reaches 0 in finite time
  inflow,   ///< one has begun that dwarfs the population
};

/// `start` is the state's value at t = 0.
Singularity singularity_of(const CompiledSystem& system, const Column& column, std::size_t state,
                           double start);

/// The shortest step that is still well resolved.
inline double shortest_useful_step(const Column& column) {
  return 1e3 * time_resolution * column.time() + 1e3 * least_step;
}

/// Takes that step by Euler's method with no error control, to pass a threshold beyond which the
/// branch in use has no value.
void step_over_threshold(const CompiledSystem& system, const Column& column);

}  // namespace refugia::solver
