// Why an integration broke down, as results state it.
#pragma once

#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

Reason reason_for(solver::Outcome outcome);

}  // namespace refugia::analysis
