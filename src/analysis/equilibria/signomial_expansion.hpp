// Rewrites the conditions for an equilibrium as signomial equations, for any parameters.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "refugia/formula/expression.hpp"

namespace refugia::analysis {

/// The coefficient and the powers read parameters at most.
struct SymbolicMonomial {
  formula::Expr coefficient;
  std::vector<formula::Expr> powers;  ///< one for each possible unknown
  friend bool operator==(const SymbolicMonomial&, const SymbolicMonomial&) = default;
};

using SymbolicSum = std::vector<SymbolicMonomial>;

struct SymbolicEquation {
  SymbolicSum terms;
  bool exponential = false;            ///< as in SignomialEquation
  std::optional<std::size_t> defines;  ///< the auxiliary unknown that it introduces
};

/// The equations for one choice of the signs of real states and of the branches of switches.
struct SymbolicCase {
  std::vector<SymbolicEquation> equations;  ///< as many as unknowns
  std::vector<SymbolicMonomial> states;
  bool has_negative_value = false;  ///< it takes some state or part of a formula to be negative
};

/// Cases whose positive solutions include every state at which the rates of the `present` states
/// are 0 and the other states are 0. The rates read no past. A case that has no such form, or too
/// large a one, is the equation 0 = 0, which is never solved. Nothing if the cases are too many.
std::optional<std::vector<SymbolicCase>> expand_to_signomials(
    std::span<const formula::Expr> rates, const std::vector<bool>& present,
    const std::vector<bool>& is_population);

}  // namespace refugia::analysis
