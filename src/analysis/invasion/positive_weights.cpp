#include "analysis/invasion/positive_weights.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>

namespace refugia::analysis {
namespace {

using Tableau = std::vector<std::vector<double>>;

void pivot_on(Tableau& tableau, std::size_t row, std::size_t column) {
  const double pivot = tableau[row][column];
  for (double& entry : tableau[row]) entry /= pivot;
  for (std::size_t other = 0; other < tableau.size(); ++other) {
    const double factor = tableau[other][column];
    for (std::size_t k = 0; other != row && k < tableau[row].size(); ++k)
      tableau[other][k] -= factor * tableau[row][k];
  }
}

// The simplex method with Bland's rule. The last row is the objective and the last column holds the
// bounds; the slack variables come just before it. Gives the weights of the dual problem.
std::vector<double> dual_solution(Tableau tableau) {
  constexpr double rounding = 1e-13;
  const std::size_t count = tableau.size() - 1, width = tableau[0].size() - 1;
  std::vector<std::size_t> basis(count);
  std::iota(basis.begin(), basis.end(), width - count);
  for (std::size_t pivots = 0; pivots < 100 * width; ++pivots) {
    std::size_t column = 0, row = count;
    while (column < width && tableau[count][column] > -rounding) ++column;
    if (column == width) break;
    const auto rank = [&](std::size_t k) {
      return std::pair(tableau[k][width] / tableau[k][column], basis[k]);
    };
    for (std::size_t k = 0; k < count; ++k) {
      if (tableau[k][column] > rounding && (row == count || rank(k) < rank(row))) row = k;
    }
    if (row == count) break;
    pivot_on(tableau, row, column);
    basis[row] = column;
  }
  const auto slack = std::span(tableau[count]).subspan(width - count, count);
  return {slack.begin(), slack.end()};
}

}  // namespace

// The best weights are the optimal strategy of a matrix game, whose entries are first made
// positive. They are checked afterwards, so rounding in the search cannot give a false yes. A
// weight of 0 can be raised a little, as the inequalities are strict.
bool has_positive_weighting(std::vector<std::vector<double>> rows) {
  constexpr double shift = 2, rounding = 1e-12;
  if (rows.empty()) return true;
  const std::size_t count = rows[0].size(), width = rows.size() + count;
  Tableau tableau(count + 1, std::vector<double>(width + 1));
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const double size =
        std::abs(std::ranges::max(rows[r], {}, [](double x) { return std::abs(x); }));
    if (!std::isnormal(size)) return false;
    for (std::size_t i = 0; i < count; ++i) tableau[i][r] = shift + (rows[r][i] /= size);
    tableau[count][r] = -1;
  }
  for (std::size_t i = 0; i < count; ++i) tableau[i][rows.size() + i] = tableau[i][width] = 1;
  std::vector<double> weights = dual_solution(std::move(tableau));
  for (double& weight : weights) weight = std::max(weight, 0.0);
  return std::ranges::all_of(rows, [&](const std::vector<double>& row) {
    return std::inner_product(row.begin(), row.end(), weights.begin(), 0.0) > rounding;
  });
}

}  // namespace refugia::analysis
