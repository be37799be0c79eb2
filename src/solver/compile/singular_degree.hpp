#pragma once

#include <span>

#include "refugia/formula/expression.hpp"

namespace refugia::solver {

/// The highest degree in the states, up to 4, on either side of a quotient by states.
int singular_degree(std::span<const formula::Expr> formulas);

}  // namespace refugia::solver
