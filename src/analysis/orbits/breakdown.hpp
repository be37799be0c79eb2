// The fates of members that escape or cannot be integrated.
#pragma once

#include <vector>

#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

Reason reason_for(solver::Outcome outcome);

/// `escaping` marks the dynamic states that grow without bound.
void describe_escape(const solver::Lane& lane, const std::vector<bool>& escaping, Fate& fate);

/// For any outcome but `finished`.
void describe_breakdown(const solver::Lane& lane, solver::Outcome outcome, std::size_t dimension,
                        Fate& fate);

}  // namespace refugia::analysis
