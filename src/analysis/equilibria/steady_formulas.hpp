// Rewrites of a model's rates for the study of its equilibria.
#pragma once

#include <vector>

#include "formula/transform.hpp"

namespace refugia::analysis {

using formula::at_rest;

/// The formula with each state that is not `present` set to 0. It reads no past.
formula::Expr on_face(const formula::Expr& formula, const std::vector<bool>& present);

/// The formula at time 0, with each integral over the past as a sum over `panels` Gauss rules.
formula::Expr with_gauss_sums(const formula::Expr& formula, int panels);

/// Formulas that add up to this one, with products multiplied out while they stay few.
std::vector<formula::Expr> additive_terms(const formula::Expr& formula);

}  // namespace refugia::analysis
