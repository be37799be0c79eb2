// Which states an event makes less smooth, and so which lags that vary will meet it again.
//
// Lags that vary do not commute: n of them bring a breakpoint back n^k times in k generations.
// Steps need not end on a return through a state that was smooth there.
#pragma once

#include <span>

#include "solver/compile/compiled_system.hpp"

namespace refugia::solver {

/// Fills in each event's `state` and `smoothing`, and the system's `followed_order`. `parts` has
/// for each event the part of the rates that it belongs to.
void trace_smoothness(std::span<const formula::Expr> rates, std::span<const formula::Expr> parts,
                      CompiledSystem& system);

}  // namespace refugia::solver
