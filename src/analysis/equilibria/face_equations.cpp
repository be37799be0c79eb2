#include "analysis/equilibria/face_equations.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

namespace refugia::analysis {

FaceEquations::FaceEquations(const std::vector<SymbolicCase>& cases) {
  std::vector<formula::Expr> numbers;
  std::unordered_map<formula::Expr, std::size_t> places;
  const auto place_of = [&](const formula::Expr& number) {
    const auto [place, is_new] = places.emplace(number, numbers.size());
    if (is_new) numbers.push_back(number);
    return place->second;
  };
  const auto terms_of = [&](const SymbolicSum& sum) {
    std::vector<Term> terms;
    for (const SymbolicMonomial& m : sum) {
      terms.push_back({place_of(m.coefficient)});
      std::ranges::transform(m.powers, terms.back().powers.begin(), place_of);
    }
    return terms;
  };
  for (const SymbolicCase& symbolic : cases) {
    cases_.push_back({{}, terms_of(symbolic.states), symbolic.has_negative_value});
    for (const SymbolicEquation& e : symbolic.equations) {
      cases_.back().equations.push_back({terms_of(e.terms), e.exponential, e.defines});
    }
  }
  numbers_ = formula::Evaluator(numbers);
}

bool FaceEquations::solve_case(const Case& of, std::span<const double> numbers,
                               Candidates& candidates) {
  const auto monomial = [&](const Term& term) {
    const double coefficient = numbers[term.coefficient];
    Monomial m;
    if (coefficient == 0) return m;
    m.sign = coefficient > 0 ? 1 : -1;
    m.log_size = coefficient == m.sign ? 0 : std::log(std::abs(coefficient));
    for (std::size_t j = 0; j < of.equations.size(); ++j) m.powers[j] = numbers[term.powers[j]];
    return m;
  };
  SignomialSystem system;
  system.equations.reserve(of.equations.size());
  bool regular = true;
  for (const Equation& equation : of.equations) {
    auto& [exponential, terms] = system.equations.emplace_back();
    exponential = equation.exponential;
    terms.reserve(equation.terms.size());
    for (const Term& term : equation.terms) {
      const Monomial m = monomial(term);
      // A fractional power of a negative value: the rate is not a number in this case.
      if (std::isnan(m.log_size) && of.has_negative_value) return true;
      regular &= std::isfinite(m.log_size) &&
                 std::ranges::all_of(m.powers, [](double power) { return std::isfinite(power); });
      if (m.sign != 0 || exponential) terms.push_back(m);
    }
    if (!equation.defines) continue;
    if (!exponential) {
      // These parameters may make 0 of a value that every case takes to have a sign.
      regular &= std::ranges::any_of(
          terms, [&](const Monomial& m) { return m.powers[*equation.defines] == 0; });
    } else if (terms[1].sign == 0) {
      exponential = false;
      terms[1].sign = -1;  // exp(0) - 1 = 0
    } else {
      system.is_exponential[*equation.defines] = true;
    }
  }
  system.states.resize(of.states.size());
  std::ranges::transform(of.states, system.states.begin(), monomial);
  return regular && solve_signomials(std::move(system), candidates);
}

bool FaceEquations::solve(std::span<const double> parameters, Candidates& candidates) const {
  std::vector<double> numbers(numbers_.size());
  numbers_({.parameters = parameters}, numbers);
  bool complete = true;
  for (const Case& each : cases_) complete &= solve_case(each, numbers, candidates);
  return complete;
}

}  // namespace refugia::analysis
