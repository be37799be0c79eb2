// What happens to a formula when the time, and every solution with it, moves on by h.
#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "formula/transform.hpp"

namespace refugia::formula {
namespace {

/// Finds the slope c for which a formula's value grows by c*h, whatever h is. It also follows the
/// slope of the logarithm, since exp(g*s)/exp(g*t) stays the same though neither factor does.
class TimeShift {
 public:
  /// A sum of multiples of formulas that do not move; nothing if no such slope is known.
  using Slope = std::optional<std::unordered_map<Expr, double>>;

  static Slope zero() { return Slope(std::in_place); }
  static Slope one() { return Slope({{Expr(1), 1.0}}); }

  Slope of(const Expr& e) { return slopes_of(e).value; }

 private:
  struct Slopes {
    Slope value, logarithm;
  };

  Slope of_logarithm(const Expr& e) { return slopes_of(e).logarithm; }

  Slopes slopes_of(const Expr& e) {
    if (e.is_fixed()) return {zero(), zero()};
    if (const auto found = known_.find(e); found != known_.end()) return found->second;
    Slopes slopes =
        e.op() == Op::integral ? of_integral(e) : Slopes{derive(e), derive_logarithm(e)};
    if (slopes.value == zero() || slopes.logarithm == zero()) slopes = {zero(), zero()};
    return known_.emplace(e, std::move(slopes)).first->second;
  }

  static Slope sum(Slope a, const Slope& b, double sign) {
    if (!a || !b) return std::nullopt;
    for (const auto& [part, multiple] : *b) {
      constexpr double rounding = 4e-16;  // as in t - 49*(t/49)
      if (std::abs((*a)[part] += sign * multiple) <= rounding * std::abs(multiple)) a->erase(part);
    }
    return a;
  }

  /// With the factors in a standard order, so that g*h and h*g are one formula.
  static Expr ordered_product(const Expr& factors, const Expr& factor) {
    if (factors.op() != Op::multiply)
      return factors.hash() <= factor.hash() ? factors * factor : factor * factors;
    if (factors[1].hash() <= factor.hash()) return factors * factor;
    return ordered_product(factors[0], factor) * factors[1];
  }

  static std::optional<Expr> without_factor(const Expr& factors, const Expr& factor) {
    if (factors == factor) return Expr(1);
    if (factors.op() != Op::multiply) return {};
    if (factors[1] == factor) return factors[0];
    const std::optional<Expr> rest = without_factor(factors[0], factor);
    return rest ? std::optional(*rest * factors[1]) : std::nullopt;
  }

  /// The product, if the factor undoes a division in every term, as in T*(t/T).
  static Slope cancelled(const Slope::value_type& terms, const Expr& factor) {
    if (factor.op() == Op::constant) return std::nullopt;
    const Expr reciprocal = 1.0 / factor;
    Slope::value_type result;
    for (const auto& [part, multiple] : terms) {
      const std::optional<Expr> rest = without_factor(part, reciprocal);
      if (!rest) return std::nullopt;
      result[*rest] += multiple;
    }
    return result;
  }

  /// Multiplies the factor out, so that slopes compare equal however they were bracketed.
  Slope product(const Slope& slope, const Expr& factor) {
    if (!slope || slope->empty()) return slope;
    if (Slope simpler = cancelled(*slope, factor)) return simpler;
    // Shared parts can make the terms exponentially many; what is left then stays whole.
    if (--work_left_ > 0) {
      const Op op = factor.op();
      if (op == Op::negate) return sum(zero(), product(slope, factor[0]), -1);
      if (op == Op::multiply) return product(product(slope, factor[0]), factor[1]);
      if (op == Op::divide && !factor[0].is(1))
        return quotient(product(slope, factor[0]), factor[1]);
      if (op == Op::add || op == Op::subtract) {
        const Slope first = product(slope, factor[0]);
        return sum(first, product(slope, factor[1]), op == Op::add ? 1 : -1);
      }
    }
    const bool number = factor.op() == Op::constant;
    Slope result = zero();
    for (const auto& [part, multiple] : *slope) {
      result =
          sum(std::move(result), Slope({{number ? part : ordered_product(part, factor), multiple}}),
              number ? factor.value() : 1);
    }
    work_left_ -= std::ssize(*slope);
    return result;
  }

  Slope quotient(Slope slope, const Expr& divisor) {
    if (!slope || divisor.op() != Op::constant) return product(slope, 1.0 / divisor);
    // Not by the reciprocal, which is rounded: 49*t/49 must have a slope of exactly 1.
    for (auto& [part, multiple] : *slope) multiple /= divisor.value();
    return slope;
  }

  /// The dummy moves with the limits, if they move alike. The integral then grows as its integrand
  /// does, if that grows at one rate over the whole window.
  Slopes of_integral(const Expr& e) {
    const Slope limits = of(e[1]);
    if (!limits || limits != of(e[2])) return {};
    TimeShift inside;
    inside.dummies_ = dummies_;
    inside.dummies_[e.index()] = limits;
    const Slope growth = inside.of_logarithm(e[0]);
    const auto is_fixed = [](const auto& term) { return term.first.is_fixed(); };
    return growth && std::ranges::all_of(*growth, is_fixed) ? Slopes{{}, growth} : Slopes{};
  }

  Slope derive_logarithm(const Expr& e) {
    switch (e.op()) {
      case Op::exp:
        return of(e[0]);
      case Op::multiply:
      case Op::divide:
        return sum(of_logarithm(e[0]), of_logarithm(e[1]), e.op() == Op::multiply ? 1 : -1);
      case Op::add:
      case Op::subtract:
        return of_logarithm(e[0]) == of_logarithm(e[1]) ? of_logarithm(e[0]) : std::nullopt;
      case Op::negate:
        return of_logarithm(e[0]);
      case Op::sqrt:
        return product(of_logarithm(e[0]), 0.5);
      case Op::power:
        if (e[0].is_fixed()) return product(of(e[1]), Expr::make(Op::log, {e[0]}));
        return e[1].is_fixed() ? product(of_logarithm(e[0]), e[1]) : std::nullopt;
      default:
        return std::nullopt;
    }
  }

  Slope derive(const Expr& e) {
    switch (e.op()) {
      case Op::time:
        return one();
      case Op::dummy:
        return dummies_[e.index()];
      case Op::past:
      case Op::past_slope:
        return of(e[0]) == one() ? zero() : std::nullopt;
      case Op::add:
      case Op::subtract:
        return sum(of(e[0]), of(e[1]), e.op() == Op::add ? 1 : -1);
      case Op::negate:
        return product(of(e[0]), -1.0);
      case Op::multiply:
        if (of(e[0]) == zero()) return product(of(e[1]), e[0]);
        return of(e[1]) == zero() ? product(of(e[0]), e[1]) : std::nullopt;
      case Op::divide:
        return of(e[1]) == zero() ? quotient(of(e[0]), e[1]) : std::nullopt;
      case Op::min:
      case Op::max:
        return of(e[0]) == of(e[1]) ? of(e[0]) : std::nullopt;
      case Op::less:
      case Op::less_equal:
        return of(e[0]) && of(e[0]) == of(e[1]) ? zero() : std::nullopt;
      case Op::select:
        return of(e[0]) == zero() && of(e[1]) == of(e[2]) ? of(e[1]) : std::nullopt;
      default:
        return std::ranges::all_of(e.arguments(), [&](const Expr& a) { return of(a) == zero(); })
                   ? zero()
                   : std::nullopt;
    }
  }

  long work_left_ = 2000;
  std::unordered_map<Expr, Slopes> known_;
  std::map<std::size_t, Slope> dummies_;
};

}  // namespace

bool is_time_invariant(const Expr& formula) { return TimeShift().of(formula) == TimeShift::zero(); }

std::optional<Expr> constant_pace(const Expr& formula) {
  if ((formula.reads() & (reads_state | reads_past | reads_dummy)) != 0) return {};
  const TimeShift::Slope slope = TimeShift().of(formula);
  if (!slope || slope->empty()) return {};
  const Expr pace = differentiate(formula, now());
  return pace.is_fixed() && !pace.is(0) ? std::optional(pace) : std::nullopt;
}

std::optional<Expr> constant_lag(const Expr& when) {
  const unsigned varying = reads_state | reads_past | reads_dummy | reads_input;
  if ((when.reads() & varying) != 0 || TimeShift().of(when) != TimeShift::one()) return {};
  return -at_time(when, 0);
}

}  // namespace refugia::formula
