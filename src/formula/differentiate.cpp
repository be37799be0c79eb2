#include <numbers>
#include <unordered_map>

#include "formula/arithmetic.hpp"
#include "formula/transform.hpp"

namespace refugia::formula {
namespace {

Expr choose(const Expr& condition, const Expr& then, const Expr& otherwise) {
  return Expr::make(Op::select, {condition, then, otherwise});
}
Expr below(const Expr& a, const Expr& b) { return Expr::make(Op::less, {a, b}); }
Expr raised(const Expr& x, const Expr& p) { return Expr::make(Op::power, {x, p}); }

class Differentiator {
 public:
  explicit Differentiator(const Rule& seed) : seed_(seed) {}

  Expr of(const Expr& e) {
    if (const auto known = done_.find(e); known != done_.end()) return known->second;
    const std::optional<Expr> given = seed_(e);
    return done_.emplace(e, given ? *given : by_rule(e)).first->second;
  }

 private:
  Expr by_rule(const Expr& e) {
    switch (e.op()) {
      case Op::past:
        return Expr::make(Op::past_slope, {e[0]}, e.index()) * of(e[0]);
      case Op::add:
        return of(e[0]) + of(e[1]);
      case Op::subtract:
        return of(e[0]) - of(e[1]);
      case Op::multiply:
        return of(e[0]) * e[1] + e[0] * of(e[1]);
      // The square of a small denominator would underflow.
      case Op::divide:
        return (of(e[0]) - e * of(e[1])) / e[1];
      case Op::power:
        return through_base(e) + through_exponent(e);
      case Op::min:
        return choose(below(e[0], e[1]), of(e[0]), of(e[1]));
      case Op::max:
        return choose(below(e[1], e[0]), of(e[0]), of(e[1]));
      case Op::negate:
        return -of(e[0]);
      case Op::abs:
        return choose(below(e[0], 0), -of(e[0]), of(e[0]));
      case Op::exp:
        return e * of(e[0]);
      case Op::log:
        return of(e[0]) / e[0];
      case Op::sqrt:
        return of(e[0]) / (2 * e);
      case Op::sin:
        return Expr::make(Op::cos, {e[0]}) * of(e[0]);
      case Op::cos:
        return -(Expr::make(Op::sin, {e[0]}) * of(e[0]));
      case Op::tanh:
        return (1 - e * e) * of(e[0]);
      case Op::select:
        return choose(e[0], of(e[1]), of(e[2]));
      case Op::integral:
        return leibniz(e);
      case Op::atan2:
        return of_angle(e[0], e[1]);
      case Op::polygamma:
        return Expr::make(Op::polygamma, {e[0] + 1, e[1]}) * of(e[1]);
      default:
        return is_special_function(e.op()) ? of_special_function(e) : 0;
    }
  }

  Expr of_special_function(const Expr& e) {
    const Expr& x = e[0];
    const Expr change = of(x);
    switch (e.op()) {
      case Op::tan:
        return (1 + e * e) * change;
      case Op::asin:
        return change / raised((1 - x) * (1 + x), 0.5);
      case Op::acos:
        return -change / raised((1 - x) * (1 + x), 0.5);
      case Op::atan:
        return change / (1 + x * x);
      case Op::sinh:
        return Expr::make(Op::cosh, {x}) * change;
      case Op::cosh:
        return Expr::make(Op::sinh, {x}) * change;
      case Op::log10:
        return change / x / std::numbers::ln10;
      case Op::erf:
        return 2 * std::numbers::inv_sqrtpi * Expr::make(Op::exp, {-(x * x)}) * change;
      case Op::gamma:
        return e * Expr::make(Op::polygamma, {0, x}) * change;
      case Op::expm1:
        return Expr::make(Op::exp, {x}) * change;
      case Op::log1p:
        return change / (1 + x);
      default:
        return 0;
    }
  }

  // In units of the longer side, as the square of a small radius would underflow.
  Expr of_angle(const Expr& y, const Expr& x) {
    const Expr unit = Expr::make(Op::max, {Expr::make(Op::abs, {y}), Expr::make(Op::abs, {x})});
    const Expr v = y / unit, u = x / unit;
    return (u * of(y) - v * of(x)) / (u * u + v * v) / unit;
  }

  Expr through_base(const Expr& e) {
    const Expr& x = e[0];
    const Expr& p = e[1];
    if (p.op() == Op::constant && p.value() >= 1) return p * raised(x, p - 1) * of(x);
    // As a quotient it is 0, not 0 times infinity, where x is 0 and so is p or x's derivative.
    return p * of(x) / raised(x, 1 - p);
  }

  Expr through_exponent(const Expr& e) {
    const Expr vanishes = Expr::make(Op::equal, {e, 0});
    return choose(vanishes, 0, e * Expr::make(Op::log, {e[0]}) * of(e[1]));
  }

  Expr leibniz(const Expr& e) {
    const auto edge = [&](const Expr& limit) {
      const Expr speed = of(limit);
      return speed.is(0) ? speed : replace_dummy(e[0], e.index(), limit) * speed;
    };
    return Expr::make(Op::integral, {of(e[0]), e[1], e[2]}, e.index()) + (edge(e[2]) - edge(e[1]));
  }

  const Rule& seed_;
  std::unordered_map<Expr, Expr> done_;
};

}  // namespace

Expr differentiate(const Expr& formula, const Rule& seed) {
  return Differentiator(seed).of(formula);
}

Expr differentiate(const Expr& formula, const Expr& variable) {
  const Rule seed = [&](const Expr& e) {
    return e == variable ? std::optional<Expr>(1.0) : std::nullopt;
  };
  return differentiate(formula, seed);
}

}  // namespace refugia::formula
