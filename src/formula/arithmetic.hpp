// What each operation does to numbers: the one definition for folding and for evaluating.
#pragma once

#include <cmath>
#include <limits>

#include "refugia/formula/expression.hpp"

namespace refugia::formula {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The less common functions, which have no case of their own in `apply`.
constexpr bool is_special_function(Op op) { return op >= Op::tan && op <= Op::log1p; }
constexpr bool is_arithmetic(Op op) {
  return (op >= Op::add && op <= Op::logical_not) || is_special_function(op);
}

/// NaN for any other operation.
double apply_special_function(Op op, double a, double b);

/// An operation with one argument ignores `b`.
[[gnu::always_inline]] inline double apply(Op op, double a, double b) {
  switch (op) {
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::divide:
      return a == 0 ? 0 : a / b;
    case Op::power:
      return std::pow(a, b);
    case Op::min:
      return b < a || std::isnan(b) ? b : a;
    case Op::max:
      return a < b || std::isnan(b) ? b : a;
    case Op::negate:
      return -a;
    case Op::abs:
      return std::abs(a);
    case Op::exp:
      return std::exp(a);
    case Op::log:
      return std::log(a);
    case Op::sqrt:
      return std::sqrt(a);
    case Op::sin:
      return std::sin(a);
    case Op::cos:
      return std::cos(a);
    case Op::tanh:
      return std::tanh(a);
    case Op::less:
      return a < b ? 1 : 0;
    case Op::less_equal:
      return a <= b ? 1 : 0;
    case Op::equal:
      return a == b ? 1 : 0;
    case Op::logical_and:
      return a != 0 && b != 0 ? 1 : 0;
    case Op::logical_or:
      return a != 0 || b != 0 ? 1 : 0;
    case Op::logical_not:
      return a == 0 ? 1 : 0;
    default:
      return apply_special_function(op, a, b);
  }
}

}  // namespace refugia::formula
