// The long-run extremes and mean of a formula of t and the parameters.
#pragma once

#include <span>

#include "analysis/claims/uncertain.hpp"
#include "analysis/values/value_formula.hpp"

namespace refugia::analysis {

/// Each is unknown if it cannot be established, as for sin(log(t)) or tan(t).
struct CoefficientSummary {
  Uncertain liminf, limsup, mean;
};

/// The formula may be constant, periodic or quasiperiodic, once the terms that fade have gone.
CoefficientSummary summarise_coefficient(const ValueFormula& formula,
                                         std::span<const double> parameters);

}  // namespace refugia::analysis
