#include "analysis/claims/uncertain.hpp"

#include <algorithm>
#include <initializer_list>
#include <numbers>

#include "analysis/criteria/values.hpp"
#include "formula/arithmetic.hpp"

namespace refugia::analysis {
namespace {

using criteria::value_states::tie_tolerance;
using formula::Op;

// All three are relative to the size of the sides.
constexpr double claim_rounding = 1e-13;
constexpr double exact_within = 1e-8;
constexpr double room_beyond_estimates = 1e-6;

Uncertain number_within(double value, std::initializer_list<double> ends, double size) {
  Uncertain result{.value = value, .size = std::isfinite(size) ? size : 0};
  if (std::isnan(value) || std::ranges::any_of(ends, [](double x) { return std::isnan(x); })) {
    return result;
  }
  result.low = std::min(ends);
  result.high = std::max(ends);
  if (result.low > 0 || result.high < 0) result.truth = Truth::yes;
  if (result.low == 0 && result.high == 0) result.truth = Truth::no;
  return result;
}

Uncertain condition_of(Truth truth, double margin, double room) {
  return {.value = truth >= Truth::nearly || (truth == Truth::unknown && margin > 0) ? 1.0 : 0.0,
          .low = truth == Truth::yes ? 1.0 : 0.0,
          .high = truth == Truth::no ? 0.0 : 1.0,
          .size = 1,
          .truth = truth,
          .margin = margin,
          .room = room};
}

Truth opposite(Truth truth) {
  return static_cast<Truth>(static_cast<int>(Truth::yes) - static_cast<int>(truth));
}

bool is_exactly_zero(const Uncertain& a) { return a.low == 0 && a.high == 0; }

/// Of a < b, or of a <= b.
Uncertain compare_sides(const Uncertain& a, const Uncertain& b, bool strict, Source source) {
  const double size = std::max(a.size, b.size);
  const double room = a.value == b.value ? 0 : b.value - a.value;
  const double margin = room == 0 ? 0 : std::clamp(room / size, -1.0, 1.0);
  const double rounding = claim_rounding * size;
  if (source == Source::parameters) {
    return condition_of((strict ? room > rounding : room >= -rounding) ? Truth::yes : Truth::no,
                        margin, room);
  }
  const double least_excess = a.low - b.high;
  const double greatest_excess = a.high - b.low;
  // An exact 0 is compared exactly: a population that persists is not 0, however small it is.
  const bool against_zero = is_exactly_zero(a) || is_exactly_zero(b);
  const double doubt =
      against_zero ? 0 : (source == Source::members ? room_beyond_estimates * size : rounding);
  if (is_exactly_zero(a) && is_exactly_zero(b)) {
    return condition_of(strict ? Truth::no : Truth::yes, strict ? -1 : 0, 0);
  }
  Truth truth = Truth::unknown;
  if (least_excess > doubt) {
    truth = Truth::no;
  } else if (greatest_excess < -doubt) {
    truth = Truth::yes;
  } else if (source == Source::coefficients &&
             greatest_excess - least_excess <= exact_within * size) {
    truth = strict ? Truth::no : Truth::yes;
  } else if (strict ? greatest_excess < -rounding : greatest_excess <= tie_tolerance * size) {
    truth = Truth::nearly;
  }
  return condition_of(truth, margin, room);
}

bool is_tighter(const Uncertain& a, const Uncertain& b) {
  return a.margin < b.margin || (a.margin == b.margin && a.room < b.room);
}

Uncertain both(const Uncertain& a, const Uncertain& b) {
  const bool takes_b = is_tighter(b, a) || std::isnan(a.margin);
  return condition_of(std::min(a.truth, b.truth), std::fmin(a.margin, b.margin),
                      takes_b ? b.room : a.room);
}

Uncertain either(const Uncertain& a, const Uncertain& b) {
  const bool takes_b = is_tighter(a, b) || std::isnan(a.margin);
  return condition_of(std::max(a.truth, b.truth), std::fmax(a.margin, b.margin),
                      takes_b ? b.room : a.room);
}

Uncertain product_of(const Uncertain& a, const Uncertain& b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  return number_within(
      times(a.value, b.value),
      {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)},
      a.size * b.size);
}

Uncertain quotient_of(const Uncertain& a, const Uncertain& b) {
  const double value = a.value == 0 ? 0 : a.value / b.value;
  const double size = a.size / std::abs(b.value);
  if (is_exactly_zero(a)) return number_within(0, {0}, size);
  if (b.low <= 0 && b.high >= 0) return number_within(value, {missing}, size);
  return number_within(value, {a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high},
                       size);
}

Uncertain power_of(const Uncertain& a, const Uncertain& b) {
  const double value = std::pow(a.value, b.value);
  if (a.low < 0) {
    if (b.value != std::floor(b.value) || b.high - b.low > 1e-9 || (b.value < 0 && a.high >= 0)) {
      return number_within(value, {missing}, std::abs(value));
    }
    return number_within(value,
                         {std::pow(a.low, b.value), std::pow(a.high, b.value),
                          std::pow(std::min(a.high, 0.0), b.value)},
                         std::abs(value));
  }
  return number_within(value,
                       {std::pow(a.low, b.low), std::pow(a.low, b.high), std::pow(a.high, b.low),
                        std::pow(a.high, b.high)},
                       std::abs(value));
}

template <class Function>
Uncertain monotonic(const Uncertain& a, Function f) {
  const double value = f(a.value);
  return number_within(value, {f(a.low), f(a.high)}, std::abs(value));
}

Uncertain wave(double value, const Uncertain& a) {
  const double width = a.high - a.low;
  return number_within(value, {std::max(-1.0, value - width), std::min(1.0, value + width)}, 1);
}

/// From the values at the two ends of the argument, and at `also` if that lies between them.
Uncertain between_ends(Op op, const Uncertain& a, double size, double also = missing) {
  const auto f = [&](double x) { return formula::apply(op, x, 0); };
  const double value = f(a.value);
  return number_within(value,
                       {f(a.low), f(a.high), a.low < also && also < a.high ? f(also) : f(a.low)},
                       std::max(std::abs(value), size));
}

Uncertain inverse_wave(Op op, Uncertain a) {
  a.low = std::max(a.low, -1.0);
  a.high = std::min(a.high, 1.0);
  return between_ends(op, a, op == Op::acos ? 1 : std::min(a.size, 1.0));
}

Uncertain tangent_of(const Uncertain& a) {
  const bool has_pole = !(a.high - a.low < 3) || std::tan(a.low) > std::tan(a.high);
  if (has_pole) return number_within(std::tan(a.value), {missing}, 1);
  return between_ends(Op::tan, a, std::min(a.size, 1.0));
}

// Between two poles the size of gamma has one minimum, where the digamma function changes sign.
Uncertain gamma_between(const Uncertain& a) {
  const double value = std::tgamma(a.value);
  if (std::ceil(a.low) <= std::min(a.high, 0.0))
    return number_within(value, {missing}, std::abs(value));
  const double low = std::tgamma(a.low), high = std::tgamma(a.high);
  const double slope_low = formula::apply(Op::polygamma, 0, a.low),
               slope_high = formula::apply(Op::polygamma, 0, a.high);
  // Its logarithm is convex, so it stays above the tangent at one end.
  const double least =
      slope_low * slope_high < 0 ? low * std::exp(slope_low * (a.high - a.low)) : low;
  return number_within(value, {low, high, least}, std::abs(value));
}

Uncertain angle_of(const Uncertain& y, const Uncertain& x) {
  using std::numbers::pi;
  const auto f = [](double a, double b) { return formula::apply(Op::atan2, a, b); };
  const double value = f(y.value, x.value);
  if (x.low <= 0 && y.low < 0 && y.high >= 0) return number_within(value, {-pi, pi}, 1);
  return number_within(value,
                       {f(y.low, x.low), f(y.low, x.high), f(y.high, x.low), f(y.high, x.high)},
                       std::max(std::abs(value), 1.0));
}

}  // namespace

Uncertain unmet_condition() { return condition_of(Truth::hardly, missing, missing); }

Uncertain Uncertain::around(double value, double error, double size) {
  return number_within(value, {value - error, value + error}, size);
}

Uncertain with_rounding(const Uncertain& exact) {
  Uncertain result =
      Uncertain::around(exact.value, claim_rounding * exact.size, std::abs(exact.value));
  result.truth = exact.value != 0 ? Truth::yes : Truth::no;
  if (std::isnan(exact.value)) result.truth = Truth::unknown;
  result.margin = exact.margin;
  result.room = exact.room;
  return result;
}

Uncertain choose(const Uncertain& condition, const Uncertain& then, const Uncertain& otherwise) {
  Uncertain result = condition.value != 0 ? then : otherwise;
  if (condition.truth == Truth::yes || condition.truth == Truth::no) return result;
  result.low = std::min(then.low, otherwise.low);
  result.high = std::max(then.high, otherwise.high);
  const auto [least, greatest] = std::minmax(then.truth, otherwise.truth);
  result.truth = std::clamp(Truth::unknown, least, greatest);
  return result;
}

Uncertain operate(Op op, const Uncertain& a, const Uncertain& b, Source source) {
  const double size = std::max(a.size, b.size);
  switch (op) {
    case Op::add:
      return number_within(a.value + b.value, {a.low + b.low, a.high + b.high}, size);
    case Op::subtract:
      return number_within(a.value - b.value, {a.low - b.high, a.high - b.low}, size);
    case Op::multiply:
      return product_of(a, b);
    case Op::divide:
      return quotient_of(a, b);
    case Op::power:
      return power_of(a, b);
    case Op::min:
      return number_within(std::min(a.value, b.value),
                           {std::min(a.low, b.low), std::min(a.high, b.high)},
                           a.value < b.value ? a.size : b.size);
    case Op::max:
      return number_within(std::max(a.value, b.value),
                           {std::max(a.low, b.low), std::max(a.high, b.high)},
                           a.value > b.value ? a.size : b.size);
    case Op::negate:
      return number_within(-a.value, {-a.high, -a.low}, a.size);
    case Op::abs:
      return number_within(std::abs(a.value),
                           {std::max({a.low, -a.high, 0.0}), std::max(-a.low, a.high)}, a.size);
    case Op::exp:
      return monotonic(a, [](double x) { return std::exp(x); });
    case Op::log:
      return number_within(std::log(a.value), {std::log(a.low), std::log(a.high)},
                           std::max(1.0, std::abs(std::log(a.value))));
    case Op::sqrt:
      return monotonic(a, [](double x) { return std::sqrt(x); });
    case Op::tanh:
      return monotonic(a, [](double x) { return std::tanh(x); });
    case Op::sin:
      return wave(std::sin(a.value), a);
    case Op::cos:
      return wave(std::cos(a.value), a);
    case Op::tan:
      return tangent_of(a);
    case Op::asin:
    case Op::acos:
      return inverse_wave(op, a);
    case Op::atan:
    case Op::sinh:
    case Op::erf:
      return between_ends(op, a, std::min(a.size, 1.0));
    case Op::cosh:
      return between_ends(op, a, 1, 0);
    case Op::log10:
    case Op::floor:
    case Op::sign:
      return between_ends(op, a, 1);
    case Op::gamma:
      return gamma_between(a);
    case Op::atan2:
      return angle_of(a, b);
    case Op::less:
    case Op::less_equal:
      return compare_sides(a, b, op == Op::less, source);
    case Op::equal:
      return both(compare_sides(a, b, false, source), compare_sides(b, a, false, source));
    case Op::logical_and:
      return both(a, b);
    case Op::logical_or:
      return either(a, b);
    case Op::logical_not:
      return condition_of(opposite(a.truth), -a.margin, -a.room);
    default:
      return {};
  }
}

}  // namespace refugia::analysis
