// Rewrites of a model's rates for the study of its equilibria.
#pragma once

#include <vector>

#include "refugia/formula/expression.hpp"

namespace refugia::analysis {

/// The formula at time 0, on a solution that has always had its present value.
formula::Expr at_rest(const formula::Expr& formula);

/// The formula at time 0, with each integral over the past as a sum over `panels` Gauss rules.
formula::Expr with_gauss_sums(const formula::Expr& formula, int panels);

/// Formulas that add up to this one, with products multiplied out while they stay few.
std::vector<formula::Expr> additive_terms(const formula::Expr& formula);

}  // namespace refugia::analysis
