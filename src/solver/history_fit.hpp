// Turns an initial history into pieces like those of the steps, finding its jumps on the way.
#pragma once

#include "refugia/formula/evaluator.hpp"
#include "solver/breakpoints.hpp"
#include "solver/compiled_system.hpp"
#include "solver/history.hpp"

namespace refugia::solver {

/// Covers [-reach, 0). Returns false if the history is not finite there, or negative for a
/// population.
bool fit_history(const CompiledSystem& system, const formula::Past& given, double reach,
                 History& history, Breakpoints& breakpoints);

}  // namespace refugia::solver
