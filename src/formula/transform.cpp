#include "formula/transform.hpp"

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "formula/arithmetic.hpp"

namespace refugia::formula {
namespace {

void visit_once(const Expr& e, std::unordered_set<Expr>& seen,
                const std::function<void(const Expr&)>& action) {
  if (!seen.insert(e).second) return;
  for (const Expr& argument : e.arguments()) visit_once(argument, seen, action);
  action(e);
}

Expr rewrite(const Expr& e, const Rule& rule, std::unordered_map<Expr, Expr>& done) {
  if (const auto known = done.find(e); known != done.end()) return known->second;
  std::optional<Expr> result = rule(e);
  if (!result) {
    std::vector<Expr> arguments;
    for (const Expr& argument : e.arguments()) arguments.push_back(rewrite(argument, rule, done));
    result = arguments.empty() ? e : Expr::make(e.op(), std::move(arguments), e.index());
  }
  return done.emplace(e, *result).first->second;
}

/// The number a if the formula is a*t + b with b fixed, else NaN. `known` has its arguments'.
double time_coefficient(const Expr& e, const std::unordered_map<Expr, double>& known) {
  if (e.is_fixed()) return 0;
  const auto of = [&](std::size_t i) { return known.at(e[i]); };
  const auto number = [&](std::size_t i) {
    return e[i].op() == Op::constant ? e[i].value() : not_a_number;
  };
  switch (e.op()) {
    case Op::time:
      return 1;
    case Op::add:
      return of(0) + of(1);
    case Op::subtract:
      return of(0) - of(1);
    case Op::negate:
      return -of(0);
    case Op::multiply:
      return e[0].is_fixed() ? number(0) * of(1) : of(0) * number(1);
    case Op::divide:
      return of(0) / number(1);
    case Op::min:
    case Op::max:
      return of(0) == of(1) ? of(0) : not_a_number;
    case Op::select:
      return e[0].is_fixed() && of(1) == of(2) ? of(1) : not_a_number;
    default:
      return not_a_number;
  }
}

}  // namespace

void visit(std::span<const Expr> formulas, const std::function<void(const Expr&)>& action) {
  std::unordered_set<Expr> seen;
  for (const Expr& formula : formulas) visit_once(formula, seen, action);
}

Expr substitute(const Expr& formula, const Rule& rule) {
  std::unordered_map<Expr, Expr> done;
  return rewrite(formula, rule, done);
}

Expr at_time(const Expr& formula, const Expr& when) {
  return substitute(formula, [&](const Expr& e) -> std::optional<Expr> {
    if (e.op() == Op::time) return when;
    if (e.op() == Op::state) return past(e.index(), when);
    if (e.is_fixed()) return e;
    return std::nullopt;
  });
}

Expr replace_dummy(const Expr& formula, std::size_t index, const Expr& value) {
  return substitute(formula, [&](const Expr& e) -> std::optional<Expr> {
    if (!e.has_free_dummy(index)) return e;
    if (e.op() == Op::dummy) return value;
    if (e.op() != Op::integral || e.index() != index) return std::nullopt;
    return Expr::make(Op::integral,
                      {e[0], replace_dummy(e[1], index, value), replace_dummy(e[2], index, value)},
                      index);
  });
}

std::optional<Expr> constant_lag(const Expr& when) {
  std::unordered_map<Expr, double> coefficients;
  visit({&when, 1},
        [&](const Expr& e) { coefficients.emplace(e, time_coefficient(e, coefficients)); });
  if (coefficients.at(when) != 1) return std::nullopt;
  return -at_time(when, 0);
}

}  // namespace refugia::formula
