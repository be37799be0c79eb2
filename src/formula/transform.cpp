#include "formula/transform.hpp"

#include <unordered_map>
#include <unordered_set>
#include <vector>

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

}  // namespace refugia::formula
