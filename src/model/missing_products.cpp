#include "model/missing_products.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "formula/transform.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

/// What is certain of a value, from the least to the most.
enum class Sign { unknown, not_negative, positive };

Sign sign_above(Limit lower) {
  if (lower.value < 0) return Sign::unknown;
  return lower.value > 0 || !lower.inclusive ? Sign::positive : Sign::not_negative;
}

/// `known` has the signs of its arguments.
Sign sign_of(const Expr& e, const std::unordered_map<Expr, Sign>& known, const Model& model) {
  const auto of = [&](std::size_t i) { return known.at(e[i]); };
  switch (e.op()) {
    case Op::constant:
      return sign_above({e.value(), true});
    case Op::parameter:
      return sign_above(model.parameters[e.index()].lower);
    case Op::state:
    case Op::past:
      return model.states[e.index()].population ? Sign::not_negative : Sign::unknown;
    case Op::add:
      return std::min(of(0), of(1)) == Sign::unknown ? Sign::unknown : std::max(of(0), of(1));
    case Op::multiply:
      return e[0] == e[1] ? std::max(of(0), Sign::not_negative) : std::min(of(0), of(1));
    case Op::divide:
    case Op::min:
      return std::min(of(0), of(1));
    case Op::max:
      return std::max(of(0), of(1));
    case Op::power:
    case Op::tanh:
      return of(0);
    case Op::abs:
    case Op::sqrt:
      return std::max(of(0), Sign::not_negative);
    case Op::exp:
      return Sign::positive;
    case Op::select:
      return std::min(of(1), of(2));
    default:
      return Sign::unknown;
  }
}

/// The parts that no condition guards: if(t > 2, x(1), 0) reads x(1) only when that is past.
void collect_unguarded(const Expr& e, std::unordered_set<Expr>& found) {
  if (!found.insert(e).second) return;
  const bool guards = e.op() == Op::select || e.op() == Op::logical_and || e.op() == Op::logical_or;
  for (const Expr& argument : guards ? e.arguments().first(1) : e.arguments())
    collect_unguarded(argument, found);
}

}  // namespace

void look_for_missing_products(const text::Entry& rate, const Expr& parsed, Model& model) {
  std::unordered_set<Expr> unguarded;
  collect_unguarded(parsed, unguarded);
  std::unordered_map<Expr, Sign> signs;
  std::set<std::size_t> noticed;
  formula::visit({&parsed, 1}, [&](const Expr& e) {
    signs.emplace(e, sign_of(e, signs, model));
    if (e.op() != Op::past || (e[0].reads() & (formula::reads_time | formula::reads_dummy)) != 0)
      return;
    const bool ahead = signs.at(e[0]) == Sign::positive && unguarded.contains(e);
    const std::string message = fmt::format(
        "{0}(...) means {0} at that time, and here the time has no t in it{1}; for a product write "
        "{0}*(...), for a delay {0}(t - ...)",
        model.states[e.index()].name, ahead ? " and lies in the future" : "");
    if (ahead) rate.fail(message);
    if (noticed.insert(e.index()).second) model.notices.push_back(rate.located(message));
  });
}

}  // namespace refugia::model
