// Finds every solution of a signomial system, by splitting boxes and discarding those without one.
#pragma once

#include "analysis/equilibria/signomial_system.hpp"

namespace refugia::analysis {

/// Every equation has terms of both signs. True if each solution whose states lie within 1e-24 to
/// 1e24 in size has a candidate. Those further out are sought too, but with little effort.
bool branch_and_prune(const SignomialSystem& system, Candidates& candidates);

}  // namespace refugia::analysis
