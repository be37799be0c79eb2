// The asymptotic expansion of a whole formula, from those of the states that it reads.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "analysis/values/expansion.hpp"
#include "analysis/values/value_formula.hpp"

namespace refugia::analysis {

/// What a formula reads, and what it was found to depend on.
struct ExpansionSetting {
  ExpansionArithmetic arithmetic;
  std::span<const double> parameters;
  double time;
  /// A state at a time that moves on with the present, and at one that stays fixed.
  std::function<Expansion(std::size_t, double)> state_at, state_at_fixed;
  /// The angular frequencies of its periodic functions of the time are added to these.
  std::vector<double>& frequencies;
  /// If given, it gets a hash of the side that the formula is on at each of its corners.
  std::size_t* branches = nullptr;
};

Expansion expand(const ValueFormula& formula, const ExpansionSetting& setting);

}  // namespace refugia::analysis
