#include "model/sensitivity.hpp"

#include <algorithm>

#include "formula/transform.hpp"
#include "model/terms.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

// As in k + x.
bool stays_off_zero(const Expr& e) {
  const auto is_fixed = [](const SignedTerm& term) { return term.size.is_fixed(); };
  return (e.reads() & (formula::reads_state | formula::reads_past)) == 0 ||
         std::ranges::any_of(terms_of(e), is_fixed);
}

// Its slopes stay bounded as the states fall to 0.
bool is_regular(const Expr& term, const Expr& part) {
  bool regular = true;
  formula::substitute(term, [&](const Expr& e) -> std::optional<Expr> {
    if (e == part || (e.reads() & (formula::reads_state | formula::reads_past)) == 0) return e;
    switch (e.op()) {
      case Op::divide:
        regular &= stays_off_zero(e[1]);
        break;
      case Op::power:
      case Op::sqrt:
      case Op::log:
        regular &= stays_off_zero(e[0]);
        break;
      default:
        regular &= e.op() <= Op::tanh;  // no switch, no other integral and no special function
    }
    return std::nullopt;
  });
  return regular;
}

}  // namespace

bool bears_absolute_error(const Model& model, std::size_t state, const Expr& part) {
  return std::ranges::all_of(terms_of(model.states[state].formula), [&](const SignedTerm& term) {
    if (!formula::has_part(term.size, [&](const Expr& e) { return e == part; })) return true;
    const bool is_per_capita = std::ranges::count(factors_of(term.size), formula::state(state)) > 0;
    return is_per_capita && is_regular(term.size, part);
  });
}

}  // namespace refugia::model
