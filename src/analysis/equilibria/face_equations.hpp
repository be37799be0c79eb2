// The equations of one face, in a form that yields all of their solutions.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "analysis/equilibria/signomial_expansion.hpp"
#include "analysis/equilibria/signomial_system.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::analysis {

class FaceEquations {
 public:
  explicit FaceEquations(const std::vector<SymbolicCase>& cases);

  /// Adds a candidate for each equilibrium, and perhaps some for none. False if some equilibria
  /// may be left without one.
  bool solve(std::span<const double> parameters, Candidates& candidates) const;

 private:
  /// Places among the values of `numbers_`.
  struct Term {
    std::size_t coefficient = 0;
    std::array<std::size_t, most_signomial_unknowns> powers{};
  };
  struct Equation {
    std::vector<Term> terms;
    bool exponential = false;
    std::optional<std::size_t> defines;
  };
  struct Case {
    std::vector<Equation> equations;
    std::vector<Term> states;
    bool has_negative_value = false;
  };

  static bool solve_case(const Case& of, std::span<const double> numbers, Candidates& candidates);

  std::vector<Case> cases_;
  formula::Evaluator numbers_;  ///< every distinct coefficient and power
};

}  // namespace refugia::analysis
