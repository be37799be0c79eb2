// What happens to a formula when the time, and every solution with it, moves on by h.
#include <algorithm>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "formula/transform.hpp"

namespace refugia::formula {
namespace {

/// Finds the slope c for which a formula's value grows by c*h, whatever h is.
class TimeShift {
 public:
  /// A sum of multiples of formulas that do not move; nothing if no such slope is known.
  using Slope = std::optional<std::unordered_map<Expr, double>>;

  static Slope zero() { return Slope(std::in_place); }
  static Slope one() { return Slope({{Expr(1), 1.0}}); }

  Slope of(const Expr& e) {
    if (e.is_fixed()) return zero();
    const auto found = known_.find(e);
    return found != known_.end() ? found->second : known_.emplace(e, derive(e)).first->second;
  }

 private:
  static Slope sum(Slope a, const Slope& b, double sign) {
    if (!a || !b) return std::nullopt;
    for (const auto& [part, multiple] : *b) {
      if (((*a)[part] += sign * multiple) == 0) a->erase(part);
    }
    return a;
  }

  static Slope product(const Slope& slope, const Expr& factor) {
    if (!slope) return std::nullopt;
    const bool number = factor.op() == Op::constant;
    Slope result = zero();
    for (const auto& [part, multiple] : *slope) {
      result = sum(result, Slope({{number ? part : part * factor, multiple}}),
                   number ? factor.value() : 1);
    }
    return result;
  }

  static Slope quotient(Slope slope, const Expr& divisor) {
    if (!slope || divisor.op() != Op::constant) return product(slope, 1.0 / divisor);
    // Not by the reciprocal, which is rounded: 49*t/49 must have a slope of exactly 1.
    for (auto& [part, multiple] : *slope) multiple /= divisor.value();
    return slope;
  }

  /// The dummy moves with the limits, if they move alike.
  Slope of_integral(const Expr& e) {
    const Slope limits = of(e[1]);
    TimeShift inside;
    inside.dummies_ = dummies_;
    inside.dummies_[e.index()] = limits;
    return limits && limits == of(e[2]) && inside.of(e[0]) == zero() ? zero() : std::nullopt;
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
      case Op::integral:
        return of_integral(e);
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

  std::unordered_map<Expr, Slope> known_;
  std::map<std::size_t, Slope> dummies_;
};

}  // namespace

bool is_time_invariant(const Expr& formula) { return TimeShift().of(formula) == TimeShift::zero(); }

std::optional<Expr> constant_lag(const Expr& when) {
  const unsigned varying = reads_state | reads_past | reads_dummy | reads_input;
  if ((when.reads() & varying) != 0 || TimeShift().of(when) != TimeShift::one()) return {};
  return -at_time(when, 0);
}

}  // namespace refugia::formula
