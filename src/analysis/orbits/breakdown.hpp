// Why an integration broke down, as results state it.
#pragma once

#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

Reason reason_for(solver::Outcome outcome);

/// Whether the equations themselves could not be followed further.
inline bool is_singularity(solver::Outcome outcome) {
  return outcome == solver::Outcome::not_finite || outcome == solver::Outcome::step_too_small;
}

}  // namespace refugia::analysis
