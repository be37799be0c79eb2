#include <unordered_map>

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
      default:
        return 0;
    }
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
  return differentiate(formula, Rule([&](const Expr& e) -> std::optional<Expr> {
                         if (e == variable) return Expr(1);
                         return std::nullopt;
                       }));
}

}  // namespace refugia::formula
