#include "analysis/equilibria/signomial_system.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

#include "analysis/equilibria/branch_and_prune.hpp"
#include "analysis/spectrum/small_lu.hpp"
#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

/// A sum below this share of its terms may be 0 but for rounding.
constexpr double cancelled_share = 1e-12;

/// False if two terms cancel, so that the sign of what is left is not known.
bool collect_like_terms(std::vector<Monomial>& terms) {
  for (std::size_t i = 0; i < terms.size(); ++i) {
    for (std::size_t k = terms.size(); --k > i;) {
      if (terms[k].powers != terms[i].powers) continue;
      if (terms[k].log_size > terms[i].log_size) std::swap(terms[i], terms[k]);
      const double share =
          1 + terms[i].sign * terms[k].sign * std::exp(terms[k].log_size - terms[i].log_size);
      if (share < cancelled_share) return false;
      terms[i].log_size += std::log(share);
      terms[k] = terms.back();
      terms.pop_back();
    }
  }
  return true;
}

bool has_one_sign(const SignomialEquation& equation) {
  const double first = equation.terms.front().sign;
  if (equation.exponential) return first <= 0;
  return std::ranges::all_of(equation.terms, [&](const Monomial& m) { return m.sign == first; });
}

/// Fills in one row of a linear system. False unless the equation is a monomial times a linear one.
bool as_linear(const SignomialEquation& equation, std::span<double> row, double& right_side) {
  if (equation.exponential) return false;
  Monomial common = equation.terms.front();
  for (const Monomial& term : equation.terms) {
    common.log_size = std::max(common.log_size, term.log_size);
    for (std::size_t j = 0; j < row.size(); ++j) {
      common.powers[j] = std::min(common.powers[j], term.powers[j]);
    }
  }
  for (const Monomial& term : equation.terms) {
    std::optional<std::size_t> column;
    for (std::size_t j = 0; j < row.size(); ++j) {
      const double power = term.powers[j] - common.powers[j];
      if (power == 0) continue;
      if (power != 1 || column) return false;
      column = j;
    }
    const double value = term.sign * std::exp(term.log_size - common.log_size);
    (column ? row[*column] : right_side) = column ? value : -value;
  }
  return true;
}

/// Solves a system like Lotka and Volterra's. False if it is not linear, or is degenerate.
bool solve_if_linear(const SignomialSystem& system, Candidates& candidates) {
  const std::size_t n = system.equations.size();
  std::array<LogVector, most_signomial_unknowns> rows{};
  LogVector right_side{};
  for (std::size_t i = 0; i < n; ++i) {
    if (!as_linear(system.equations[i], std::span(rows[i]).first(n), right_side[i])) return false;
  }
  SmallLu<double> lu;
  lu.clear(n);
  for (std::size_t k = 0; k < n * n; ++k) lu(k / n, k % n) = rows[k / n][k % n];
  if (!lu.factor()) return false;
  LogVector x = right_side;
  lu.solve(x);
  // The signs are certain only beyond what rounding of each equation's terms can do to them.
  LogVector error{};
  for (std::size_t i = 0; i < n; ++i) {
    LogVector response{};
    for (std::size_t j = 0; j < n; ++j) response[i] += std::abs(rows[i][j] * x[j]);
    lu.solve(response);
    for (std::size_t j = 0; j < n; ++j) error[j] += cancelled_share * std::abs(response[j]);
  }
  for (std::size_t j = 0; j < n; ++j) {
    if (x[j] < -error[j]) return true;
  }
  for (std::size_t j = 0; j < n; ++j) {
    if (!(x[j] > error[j])) return false;
    x[j] = std::log(x[j]);
  }
  add_candidate(system, x, candidates);
  return true;
}

/// An equation with two terms is linear in the logarithms, and gives one unknown by the others.
void eliminate_binomial(SignomialSystem& system, std::size_t index) {
  const std::size_t n = system.equations.size();
  Monomial ratio = system.equations[index].terms[0];
  const Monomial& other = system.equations[index].terms[1];
  ratio.log_size -= other.log_size;
  for (std::size_t j = 0; j < n; ++j) ratio.powers[j] -= other.powers[j];
  // An exponential goes first, so that no state ever depends on one.
  const auto merit = [&](std::size_t j) {
    return std::pair(system.is_exponential[j] && ratio.powers[j] != 0, std::abs(ratio.powers[j]));
  };
  std::size_t pivot = 0;
  for (std::size_t j = 1; j < n; ++j) {
    if (merit(j) > merit(pivot)) pivot = j;
  }
  REFUGIA_ASSERT(ratio.powers[pivot] != 0, "like terms have been collected");
  const auto substitute = [&](Monomial& m) {
    if (const double times = m.powers[pivot] / ratio.powers[pivot]; times != 0) {
      m.log_size -= times * ratio.log_size;
      for (std::size_t j = 0; j < n; ++j) m.powers[j] -= times * ratio.powers[j];
    }
    m.powers[pivot] = m.powers[n - 1];
    m.powers[n - 1] = 0;
  };
  system.equations.erase(system.equations.begin() + static_cast<std::ptrdiff_t>(index));
  for (SignomialEquation& equation : system.equations) {
    std::ranges::for_each(equation.terms, substitute);
  }
  std::ranges::for_each(system.states, substitute);
  system.is_exponential[pivot] = system.is_exponential[n - 1];
}

}  // namespace

void add_candidate(const SignomialSystem& system, const LogVector& point, Candidates& candidates) {
  std::vector<double> state(system.states.size());
  for (std::size_t i = 0; i < state.size(); ++i) {
    const Monomial& m = system.states[i];
    if (m.sign == 0) continue;
    state[i] = m.sign * std::exp(std::inner_product(point.begin(), point.end(), m.powers.begin(),
                                                    m.log_size));
    if (!std::isnormal(state[i])) return;
  }
  candidates.push_back(std::move(state));
}

bool solve_signomials(SignomialSystem system, Candidates& candidates) {
  std::vector<SignomialEquation>& equations = system.equations;
  REFUGIA_ASSERT(equations.size() <= most_signomial_unknowns, "the unknowns fit a LogVector");
  while (!equations.empty()) {
    bool degenerate = false;
    for (SignomialEquation& equation : equations) {
      if (equation.terms.empty() ||
          (!equation.exponential && !collect_like_terms(equation.terms))) {
        degenerate = true;
      } else if (has_one_sign(equation)) {
        return true;
      }
    }
    if (degenerate) return false;
    if (equations.size() > 1 && solve_if_linear(system, candidates)) return true;
    const auto binomial = std::ranges::find_if(equations, [](const SignomialEquation& equation) {
      return !equation.exponential && equation.terms.size() == 2;
    });
    if (binomial == equations.end()) return branch_and_prune(system, candidates);
    eliminate_binomial(system, binomial - equations.begin());
  }
  add_candidate(system, {}, candidates);
  return true;
}

}  // namespace refugia::analysis
