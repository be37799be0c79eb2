// What a model's formulas ask of the solver.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "refugia/formula/expression.hpp"

namespace refugia::solver {

struct PastUse {
  std::vector<std::size_t> states;    ///< those that are read at other times
  std::vector<formula::Expr> lags;    ///< the constant ones, and the ends of constant windows
  std::vector<formula::Expr> moving;  ///< the past times and ends of windows that are not
  bool unbounded_lag = false;
};

PastUse survey_past(std::span<const formula::Expr> formulas);

/// Whether shifting a whole trajectory in time changes the formulas' values.
bool depends_on_time(std::span<const formula::Expr> formulas);

/// The angular frequencies of the sines and cosines of t.
std::vector<formula::Expr> forcing_frequencies(std::span<const formula::Expr> formulas);

/// The formulas with those sines and cosines replaced by a parameter.
std::vector<formula::Expr> without_seasons(std::span<const formula::Expr> formulas);

/// The highest degree in the states, up to 4, on either side of a quotient by states.
int singular_degree(std::span<const formula::Expr> formulas);

/// The position of `item` in `items`, to which it is added if it is new.
template <class T>
std::size_t enlist(std::vector<T>& items, const T& item) {
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (items[i] == item) return i;
  }
  items.push_back(item);
  return items.size() - 1;
}

}  // namespace refugia::solver
