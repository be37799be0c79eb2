#include "formula/arithmetic.hpp"

#include <boost/math/special_functions/polygamma.hpp>

namespace refugia::formula {
namespace {

double polygamma(double order, double x) {
  namespace policies = boost::math::policies;
  using Quiet = policies::policy<
      policies::domain_error<policies::ignore_error>, policies::pole_error<policies::ignore_error>,
      policies::overflow_error<policies::ignore_error>,
      policies::evaluation_error<policies::ignore_error>,
      policies::rounding_error<policies::ignore_error>, policies::promote_double<false>>;
  constexpr double highest_order = 20;
  if (!(order >= 0 && order <= highest_order) || !std::isfinite(x)) return not_a_number;
  if (x <= 0 && x == std::floor(x)) return not_a_number;
  return boost::math::polygamma(static_cast<int>(order), x, Quiet());
}

}  // namespace

// Adding 0 turns -0 into 0, whose sign would otherwise choose a branch.
double apply_special_function(Op op, double a, double b) {
  switch (op) {
    case Op::tan:
      return std::tan(a);
    case Op::asin:
      return std::asin(a);
    case Op::acos:
      return std::acos(a);
    case Op::atan:
      return std::atan(a);
    case Op::atan2:
      return std::atan2(a + 0.0, b + 0.0);
    case Op::sinh:
      return std::sinh(a);
    case Op::cosh:
      return std::cosh(a);
    case Op::log10:
      return std::log10(a);
    case Op::floor:
      return std::floor(a);
    case Op::sign:
      return a > 0 ? 1 : a < 0 ? -1 : a;
    case Op::erf:
      return std::erf(a);
    case Op::gamma:
      return std::tgamma(a + 0.0);
    case Op::polygamma:
      return polygamma(a, b);
    case Op::expm1:
      return std::expm1(a);
    case Op::log1p:
      return std::log1p(a);
    default:
      return not_a_number;
  }
}

}  // namespace refugia::formula
