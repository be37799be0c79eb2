#include "analysis/values/expansion.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "analysis/criteria/values.hpp"
#include "analysis/fate.hpp"
#include "formula/arithmetic.hpp"

namespace refugia::analysis {
namespace {

// An error above 0 marks a level whose leading term has cancelled, should the level cancel too.
constexpr double least_error = std::numeric_limits<double>::min();

Expansion beyond_any_exponential(double sign) { return {0, 0, {sign, 0, -infinite, 0}, true}; }

bool is_led_by_term(const Expansion& a) { return a.term.grows() || a.level == 0; }

Term scaled(Term term, double factor) {
  term.coefficient *= factor;
  return term;
}

// A smooth function of an argument that does not grow, from its value and slope at the level.
Expansion linearised(const Expansion& a, double value, double slope) {
  Expansion result{value, a.error > 0 ? std::abs(slope) * a.error : 0};
  if (a.term.exists()) result.term = scaled(a.term, slope);
  if (a.error > 0 || (a.term.exists() && slope == 0))
    result.error = std::max(result.error, least_error);
  return result;
}

Expansion sinusoid(const Expansion& a, double value, double slope) {
  if (!a.term.grows()) return linearised(a, value, slope);
  return a.is_linear() ? Expansion{value, a.error} : Expansion::unknown();
}

// A smooth function that is not followed to infinity.
Expansion at_finite_level(const Expansion& a, double value, double slope) {
  return a.is_known() && !a.term.grows() ? linearised(a, value, slope) : Expansion::unknown();
}

// An odd function that tends to `bound`.
Expansion saturating(const Expansion& a, double bound, double value, double slope) {
  if (!a.is_known()) return a;
  if (a.term.grows()) return {std::copysign(bound, a.term.coefficient), least_error};
  return linearised(a, value, slope);
}

Expansion raised(const Expansion& a, double exponent) {
  if (!a.is_known()) return Expansion::unknown();
  if (exponent == 0) return {1};
  if (a.is_exactly_zero()) return exponent > 0 ? a : beyond_any_exponential(1);
  if (a.is_near_zero()) {
    if (exponent < 0) return Expansion::unknown();
    return {0, std::max(std::pow(2 * a.error, exponent), least_error)};
  }
  if (!is_led_by_term(a)) {
    const double value = std::pow(a.level, exponent);
    return linearised(a, value, exponent * value / a.level);
  }
  const auto [coefficient, log_scale, rate, power] = a.term;
  const Term term{std::pow(std::copysign(1.0, coefficient), exponent),
                  exponent * (log_scale + std::log(std::abs(coefficient))), exponent * rate,
                  exponent * power};
  return {0, 0, term, term.grows()};
}

}  // namespace

double Term::amplitude() const {
  return log_scale == 0 ? coefficient : coefficient * std::exp(log_scale);
}

Expansion Expansion::unknown() { return {missing}; }
Expansion Expansion::near_zero() { return {0, least_error}; }

bool Expansion::is_known() const {
  return std::isfinite(level) && std::isfinite(term.coefficient) && !std::isnan(term.rate);
}

bool Expansion::is_near_zero() const {
  return !term.grows() && error > 0 && std::abs(level) <= error;
}

bool Expansion::is_linear() const {
  return term.exists() && term.rate == 0 && term.power == 1 && !truncated;
}

std::optional<int> Expansion::sign() const {
  if (!is_known() || is_near_zero()) return {};
  const double leading = is_led_by_term(*this) ? term.coefficient : level;
  return (leading > 0) - (leading < 0);
}

Expansion negated(Expansion a) {
  a.level = -a.level;
  a.term.coefficient = -a.term.coefficient;
  return a;
}

Expansion exp_of(const Expansion& a) {
  if (!a.is_known()) return a;
  if (!a.term.grows()) {
    const double value = std::exp(a.level);
    return linearised(a, value, value);
  }
  if (a.is_linear()) return {0, 0, {1, a.level, -a.term.amplitude(), 0}, a.term.coefficient > 0};
  if (a.term.coefficient < 0) return Expansion::near_zero();
  return a.term.rate < 0 || a.term.power > 1 ? beyond_any_exponential(1) : Expansion::unknown();
}

Expansion log_of(const Expansion& a) {
  const std::optional<int> sign = a.sign();
  if (!sign || *sign < 0) return Expansion::unknown();
  if (*sign == 0) return beyond_any_exponential(-1);
  if (!is_led_by_term(a)) return linearised(a, std::log(a.level), 1 / a.level);
  if (a.term.rate == 0) return Expansion::unknown();  // log s is not among the terms
  return {std::log(a.term.coefficient) + a.term.log_scale,
          0,
          {-a.term.rate, 0, 0, 1},
          a.term.power != 0};
}

Expansion tanh_of(const Expansion& a) {
  const double value = std::tanh(a.level);
  return saturating(a, 1, value, 1 - value * value);
}

Expansion sin_of(const Expansion& a) { return sinusoid(a, std::sin(a.level), std::cos(a.level)); }
Expansion cos_of(const Expansion& a) { return sinusoid(a, std::cos(a.level), -std::sin(a.level)); }

Expansion tan_of(const Expansion& a) {
  const double value = std::tan(a.level);
  return sinusoid(a, value, 1 + value * value);
}

Expansion atan_of(const Expansion& a) {
  return saturating(a, std::numbers::pi / 2, std::atan(a.level), 1 / (1 + a.level * a.level));
}

Expansion asin_of(const Expansion& a) {
  return at_finite_level(a, std::asin(a.level), 1 / std::sqrt(1 - a.level * a.level));
}

Expansion acos_of(const Expansion& a) {
  return at_finite_level(a, std::acos(a.level), -1 / std::sqrt(1 - a.level * a.level));
}

Expansion erf_of(const Expansion& a) {
  return saturating(a, 1, std::erf(a.level),
                    2 * std::numbers::inv_sqrtpi * std::exp(-a.level * a.level));
}

Expansion gamma_of(const Expansion& a) {
  const double value = std::tgamma(a.level);
  return at_finite_level(a, value, value * formula::apply(formula::Op::polygamma, 0, a.level));
}

bool ExpansionArithmetic::are_tied(double rate, double other) const {
  if (rate == other) return true;
  if (!(rate * other > 0) || std::isinf(rate * other)) return false;
  return std::abs(rate - other) <=
         relative_tie * std::max(std::abs(rate), std::abs(other)) + absolute_tie;
}

Expansion ExpansionArithmetic::sum(const Expansion& a, const Expansion& b) const {
  if (!a.is_known() || !b.is_known()) return Expansion::unknown();
  Expansion result{a.level + b.level, a.error + b.error, {}, a.truncated || b.truncated};
  if (std::abs(result.level) < criteria::value_states::rounding * std::abs(a.level))
    result.level = 0;
  const Term &x = a.term, &y = b.term;
  if (!x.exists() || !y.exists()) {
    result.term = x.exists() ? x : y;
    return result;
  }
  const bool tied = are_tied(x.rate, y.rate);
  if (!tied || x.power != y.power) {
    result.term = (tied ? x.power > y.power : x.rate < y.rate) ? x : y;
    result.truncated |= x.grows() && y.grows();
    return result;
  }
  const double log_scale = std::max(x.log_scale, y.log_scale);
  const double first = x.coefficient * std::exp(x.log_scale - log_scale);
  const double total = first + y.coefficient * std::exp(y.log_scale - log_scale);
  if (std::abs(total) > noise * std::abs(first)) {
    result.term = {total, log_scale, std::min(x.rate, y.rate), x.power};
  } else if (!x.grows()) {
    result.error = std::max(result.error, least_error);
  } else if (std::abs(total) > criteria::value_states::rounding * std::abs(first) ||
             !a.is_linear() || !b.is_linear()) {
    return Expansion::unknown();  // what is left was among the terms that were dropped
  }
  return result;
}

Expansion ExpansionArithmetic::product_of_terms(const Term& a, const Term& b) const {
  if (!a.exists() || !b.exists()) return {};
  const bool rates_cancel = are_tied(a.rate, -b.rate) && std::isfinite(a.rate);
  const Term term{a.coefficient * b.coefficient, a.log_scale + b.log_scale,
                  rates_cancel ? 0 : a.rate + b.rate, a.power + b.power};
  if (term.rate != 0 || term.power != 0) return {0, 0, term, term.grows()};
  const double level = term.amplitude();
  return {level, noise * std::abs(level)};
}

Expansion ExpansionArithmetic::product(const Expansion& a, const Expansion& b) const {
  if (a.is_exactly_zero() || b.is_exactly_zero()) return {};
  if (!a.is_known() || !b.is_known()) return Expansion::unknown();
  Expansion levels{a.level * b.level,
                   std::abs(a.level) * b.error + std::abs(b.level) * a.error + a.error * b.error};
  if (a.is_near_zero() || b.is_near_zero()) {
    if (a.term.grows() || b.term.grows()) return Expansion::unknown();
    levels.error = std::max(levels.error, least_error);
    return levels;
  }
  // The product of the terms comes first, as it may outgrow the two others where they cancel.
  Expansion result = sum(product_of_terms(a.term, b.term), levels);
  result = sum(result, {0, 0, scaled(a.term, b.level)});
  result = sum(result, {0, 0, scaled(b.term, a.level)});
  result.truncated = result.term.grows() && (result.truncated || a.truncated || b.truncated);
  return result;
}

Expansion ExpansionArithmetic::quotient(const Expansion& a, const Expansion& b) const {
  return product(a, raised(b, -1));
}

Expansion ExpansionArithmetic::power(const Expansion& base, const Expansion& exponent) const {
  if (!exponent.is_known()) return exponent;
  const bool is_fixed = !exponent.term.exists() && exponent.error == 0;
  const bool base_vanishes = base.is_exactly_zero() || base.is_near_zero();
  if (is_fixed || (base_vanishes && !exponent.term.grows())) return raised(base, exponent.level);
  return exp_of(product(exponent, log_of(base)));
}

Expansion ExpansionArithmetic::maximum(const Expansion& a, const Expansion& b) const {
  const Expansion excess = difference(a, b);
  if (const std::optional<int> sign = excess.sign()) return *sign >= 0 ? a : b;
  if (!excess.is_known()) return excess;
  // Either will do, as they agree to within this error.
  Expansion either = a;
  either.error = excess.error;
  return either;
}

Expansion ExpansionArithmetic::sinh(const Expansion& a) const {
  if (!a.term.grows()) return at_finite_level(a, std::sinh(a.level), std::cosh(a.level));
  return product({0.5}, difference(exp_of(a), exp_of(negated(a))));
}

Expansion ExpansionArithmetic::cosh(const Expansion& a) const {
  if (!a.term.grows()) return at_finite_level(a, std::cosh(a.level), std::sinh(a.level));
  return product({0.5}, sum(exp_of(a), exp_of(negated(a))));
}

Expansion ExpansionArithmetic::angle(const Expansion& y, const Expansion& x) const {
  const std::optional<int> above = y.sign(), right = x.sign();
  if (right == 1) return atan_of(quotient(y, x));
  if (above == 0 && right) return {*right < 0 ? std::numbers::pi : 0};
  if (!above || above == 0) return Expansion::unknown();
  return difference({*above * std::numbers::pi / 2}, atan_of(quotient(x, y)));
}

Expansion ExpansionArithmetic::floor(const Expansion& a) const {
  if (a.is_linear()) return {std::floor(a.level), 0, a.term};
  const double nearest = std::round(a.level);
  const std::optional<int> side = difference(a, {nearest}).sign();
  if (!side || a.term.grows()) return Expansion::unknown();
  return {*side < 0 ? nearest - 1 : nearest};
}

}  // namespace refugia::analysis
