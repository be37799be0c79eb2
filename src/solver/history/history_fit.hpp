// Turns an initial history into pieces like those of the steps, finding its jumps on the way.
#pragma once

#include "refugia/formula/evaluator.hpp"
#include "solver/compile/compiled_system.hpp"
#include "solver/history/breakpoints.hpp"
#include "solver/history/history.hpp"

namespace refugia::solver {

/// Covers [-longest_lag, 0). Returns false if the history is not finite there, or negative for a
/// population.
bool fit_history(const CompiledSystem& system, const formula::Past& given, double longest_lag,
                 History& history, Breakpoints& breakpoints);

}  // namespace refugia::solver
