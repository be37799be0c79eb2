#include "formula/transform.hpp"

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "formula/functions.hpp"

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

}  // namespace

void visit(std::span<const Expr> formulas, const std::function<void(const Expr&)>& action) {
  std::unordered_set<Expr> seen;
  for (const Expr& formula : formulas) visit_once(formula, seen, action);
}

bool has_part(const Expr& formula, const std::function<bool(const Expr&)>& test) {
  bool found = false;
  visit({&formula, 1}, [&](const Expr& part) { found = found || test(part); });
  return found;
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

Expr at_rest(const Expr& formula) {
  return substitute(formula, [](const Expr& e) -> std::optional<Expr> {
    if (e.op() == Op::time) return Expr(0);
    if (e.op() == Op::cutoff) return e;
    if (e.op() == Op::past) return state(e.index());
    if (e.op() != Op::integral) return std::nullopt;
    const Expr integrand = at_rest(e[0]);
    if (!integrand.has_free_dummy(e.index())) {
      return integrand * (at_rest(e[2]) - at_rest(e[1]));
    }
    const auto integrate = [&](const Expr& part) {
      return Expr::make(Op::integral, {part, at_rest(e[1]), at_rest(e[2])}, e.index());
    };
    // In the usual kernel * state, the quadrature then need not be repeated for each state value.
    if (integrand.op() == Op::multiply) {
      for (const std::size_t side : {0, 1}) {
        if (integrand[side].has_free_dummy(e.index())) continue;
        return integrand[side] * integrate(integrand[1 - side]);
      }
    }
    return integrate(integrand);
  });
}

Expr integral_over_time(const Expr& formula, const Expr& from, const Expr& to,
                        const std::function<Expr(const Expr& when)>& weight) {
  // The highest variable that the limits do not use is free until the integral is bound.
  std::size_t variable = 63;
  while (from.has_free_dummy(variable) || to.has_free_dummy(variable)) --variable;
  const Expr when = dummy(variable), value = at_time(formula, when);
  return bind_integral(weight ? value * weight(when) : value, variable, from, to);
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

}  // namespace refugia::formula
