#include "formula/extended.hpp"

#include <algorithm>
#include <numbers>

#include "formula/arithmetic.hpp"

namespace refugia::formula {
namespace {

// Beyond this a number counts as 0 or infinite, so that exponents can be added without overflow.
constexpr std::int64_t exponent_limit = std::int64_t{1} << 50U;

}  // namespace

void Extended::normalise() {
  if (mantissa_ != 0 && std::isfinite(mantissa_)) {
    int own = 0;
    mantissa_ = std::frexp(mantissa_, &own);
    exponent_ += own;
    if (std::abs(exponent_) < exponent_limit) return;
    mantissa_ *= exponent_ < 0 ? 0 : HUGE_VAL;
  }
  exponent_ = mantissa_ == 0 ? -2 * exponent_limit : 2 * exponent_limit;
}

bool Extended::fits_double() const {
  return is_zero() || !is_finite() || std::abs(magnitude()) < 1000;
}

double Extended::to_signed_double() const {
  const double value = to_double();
  return !is_zero() && std::abs(value) < least_signed ? std::copysign(least_signed, mantissa_)
                                                      : value;
}

double Extended::log() const {
  if (fits_double()) return std::log(to_double());
  return std::log(mantissa_) + std::numbers::ln2 * static_cast<double>(exponent_);
}

// 2^(whole + rest), where the sum itself would lose the digits of `rest`.
Extended Extended::exp2(double whole, double rest) {
  const double exponent = std::round(whole + rest);
  if (!(std::abs(exponent) < exponent_limit)) return std::exp2(exponent);
  return {std::exp2((whole - exponent) + rest), static_cast<std::int64_t>(exponent)};
}

Extended Extended::exp(double x) {
  return std::abs(x) < 690 ? std::exp(x) : exp2(x * std::numbers::log2e, 0);
}

Extended Extended::power(double p) const {
  if (is_zero() || !is_finite() || !std::isfinite(p)) return std::pow(to_signed_double(), p);
  if (fits_double()) {
    if (const double plain = std::pow(to_double(), p); std::isnormal(plain)) return plain;
  }
  const double sign = std::pow(std::copysign(1.0, mantissa_), p);
  const auto exponent = static_cast<double>(exponent_);
  const double whole = p * exponent;
  return sign * exp2(whole, std::fma(p, exponent, -whole) + p * std::log2(std::abs(mantissa_)));
}

Extended Extended::special_function(Op op) const {
  const double x = to_signed_double();
  const bool tiny = !is_zero() && std::abs(to_double()) < 1e-280, huge = !tiny && !fits_double();
  constexpr double largest_exponent = 710;
  if (op == Op::log10 && (tiny || huge)) return log() / std::numbers::ln10;
  if (op == Op::log1p && huge) return log();
  if (op == Op::expm1 && x > largest_exponent) return exp(x);
  if ((op == Op::sinh || op == Op::cosh) && std::abs(x) > largest_exponent + 1)
    return exp(std::abs(x)) * (op == Op::sinh && x < 0 ? -0.5 : 0.5);
  if (op == Op::floor && huge) return *this;
  if (!tiny || op == Op::acos || op == Op::cosh || op == Op::floor || op == Op::sign)
    return apply(op, x, 0.0);
  if (op == Op::gamma) return 1.0 / *this;
  return op == Op::erf ? *this * (2 * std::numbers::inv_sqrtpi) : *this;
}

Extended Extended::angle(const Extended& y, const Extended& x) {
  if (y.is_zero() || x.is_zero() || !y.is_finite() || !x.is_finite())
    return apply(Op::atan2, y.to_signed_double(), x.to_signed_double());
  constexpr std::int64_t widest_gap = 1000;
  if (x.magnitude() - y.magnitude() > widest_gap)
    return x.mantissa_ > 0 ? y / x : std::copysign(std::numbers::pi, y.mantissa_);
  const std::int64_t unit = std::max(y.magnitude(), x.magnitude());
  return std::atan2(y.to_double(-unit), x.to_double(-unit));
}

Extended apply(Op op, const Extended& a, const Extended& b) {
  // Gives two doubles that compare as a and b do.
  const auto compare = [&](Op comparison, const Extended& x, const Extended& y) {
    return x.is_finite() && y.is_finite() ? apply(comparison, (x - y).mantissa_, 0.0)
                                          : apply(comparison, x.mantissa_, y.mantissa_);
  };
  switch (op) {
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::divide:
      return a.is_zero() ? 0 : a / b;
    case Op::power:
      return a.power(b.to_double());
    case Op::min:
      return compare(Op::less, b, a) != 0 || std::isnan(b.mantissa_) ? b : a;
    case Op::max:
      return compare(Op::less, a, b) != 0 || std::isnan(b.mantissa_) ? b : a;
    case Op::negate:
    case Op::abs:
      return {apply(op, a.mantissa_, 0.0), a.exponent_};
    case Op::exp:
      return Extended::exp(a.to_double());
    case Op::log:
      return a.log();
    case Op::sqrt:
      return {std::sqrt(a.mantissa_ * (a.exponent_ % 2 == 0 ? 1 : 2)), a.exponent_ >> 1};
    case Op::sin:
    case Op::tanh:
      return std::abs(a.to_double()) < 1e-100 ? a : apply(op, a.to_double(), 0.0);
    case Op::less:
    case Op::less_equal:
    case Op::equal:
      return compare(op, a, b);
    case Op::atan2:
      return Extended::angle(a, b);
    default:
      if (is_special_function(op) && op != Op::polygamma) return a.special_function(op);
      return apply(op, a.to_signed_double(), b.to_signed_double());
  }
}

}  // namespace refugia::formula
