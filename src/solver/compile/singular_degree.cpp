#include "solver/compile/singular_degree.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "formula/transform.hpp"

namespace refugia::solver {

using formula::Expr;
using formula::Op;

int singular_degree(std::span<const Expr> formulas) {
  constexpr int highest = 4;
  std::unordered_map<Expr, int> degrees;
  int singular = 1;
  formula::visit(formulas, [&](const Expr& part) {
    int degree = 0;
    for (const Expr& argument : part.arguments()) degree = std::max(degree, degrees[argument]);
    if (part.op() == Op::state || part.op() == Op::past) degree = 1;
    if (part.op() == Op::multiply) degree = degrees[part[0]] + degrees[part[1]];
    if (part.op() == Op::power && part[1].op() == Op::constant) {
      degree *= static_cast<int>(std::clamp(std::ceil(part[1].value()), 1.0, 1.0 * highest));
    }
    if (part.op() == Op::divide && degrees[part[1]] > 0) {
      singular = std::max(singular, degree);
      degree = std::max(degrees[part[0]] - degrees[part[1]], 1);
    }
    degrees[part] = std::min(degree, highest);
  });
  return singular;
}

}  // namespace refugia::solver
