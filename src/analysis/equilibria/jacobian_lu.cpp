#include "analysis/equilibria/jacobian_lu.hpp"

#include <algorithm>
#include <array>

#include "analysis/spectrum/vectors.hpp"

namespace refugia::analysis {

bool JacobianLu::has_negative_determinant() const {
  if (!is_sparse()) return dense_.determinant_direction() < 0;
  return std::ranges::count_if(sparse_.signed_pivots(), [](double p) { return p < 0; }) % 2 != 0;
}

double JacobianLu::greatest_effect(std::span<const double> errors) const {
  constexpr double worst_underestimate = 3;
  if (is_sparse()) return worst_underestimate * sparse_.inverse_norm() * std::ranges::max(errors);
  std::array<double, most_dense_states> room;
  const std::span column = std::span(room).first(size_);
  double sum = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    if (errors[i] == 0) continue;
    std::ranges::fill(column, 0);
    column[i] = errors[i];
    dense_.solve(column);
    sum += largest_magnitude(column);
  }
  return sum;
}

}  // namespace refugia::analysis
