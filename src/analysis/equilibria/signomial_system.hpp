// Equations in positive unknowns whose terms are products of real powers.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace refugia::analysis {

/// Of one system: the states, and the auxiliary unknowns that stand for parts of the formulas.
inline constexpr std::size_t most_signomial_unknowns = 8;

using LogVector = std::array<double, most_signomial_unknowns>;

/// sign * exp(log_size + powers . u), where u holds the logarithms of the unknowns.
struct Monomial {
  double sign = 0, log_size = 0;
  LogVector powers{};
};

struct SignomialEquation {
  /// If false, the terms add up to 0. If true, there are two, and the first is exp(the second).
  bool exponential = false;
  std::vector<Monomial> terms;
};

/// There are as many equations as unknowns.
struct SignomialSystem {
  std::vector<SignomialEquation> equations;
  /// The unknowns that are exponentials of others, and so may lie beyond the range of a double.
  std::array<bool, most_signomial_unknowns> is_exponential{};
  std::vector<Monomial> states;  ///< the model's dynamic states, in terms of the unknowns
};

/// States that are close to solutions.
using Candidates = std::vector<std::vector<double>>;

/// Adds a candidate for each solution. False if some may be left out, as when they are not
/// isolated.
bool solve_signomials(SignomialSystem system, Candidates& candidates);

/// Adds the states at these logarithms of the unknowns, unless a double cannot hold them.
void add_candidate(const SignomialSystem& system, const LogVector& point, Candidates& candidates);

}  // namespace refugia::analysis
