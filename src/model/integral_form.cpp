#include "model/integral_form.hpp"

#include "formula/transform.hpp"
#include "model/identities.hpp"
#include "model/impulses.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

/// Adds t to each time that is read and to each limit. A dummy moves with its limits, so t is taken
/// off it wherever it is more than the time that is read.
Expr shifted(const Expr& e) {
  const Expr t = formula::now();
  return formula::substitute(e, [&](const Expr& part) -> std::optional<Expr> {
    if (part.is_fixed()) return part;
    if (part.op() == Op::dummy) return part - t;
    if (part.op() == Op::past)
      return part[0].op() == Op::dummy ? part : formula::past(part.index(), t + shifted(part[0]));
    if (part.op() != Op::integral) return std::nullopt;
    return Expr::make(Op::integral, {shifted(part[0]), t + shifted(part[1]), t + shifted(part[2])},
                      part.index());
  });
}

/// With a switch, a few probes might miss a branch.
bool has_switch(const Expr& e) {
  return formula::has_part(e, [](const Expr& part) {
    const Op op = part.op();
    return op == Op::min || op == Op::max || op == Op::abs || op == Op::floor || op == Op::sign ||
           op == Op::atan2 || (op >= Op::less && op <= Op::select);
  });
}

}  // namespace

Expr moved_to_present(const Expr& initial) {
  return (initial.reads() & formula::reads_time) != 0 ? initial : shifted(initial);
}

bool is_equivalent_to_integral(const Model& model, std::size_t state) {
  return !has_switch(model.states[state].formula) && initial_solves_rate(model, state);
}

bool initial_solves_rate(const Model& model, std::size_t state) {
  const State& candidate = model.states[state];
  if (model.is_map || candidate.counter || is_set_by_impulse(model, state) || !candidate.initial ||
      candidate.initial->is_fixed() ||
      (candidate.initial->reads() & formula::reads_integral) == 0) {
    return false;
  }
  const Expr value = moved_to_present(*candidate.initial);
  const formula::Rule by_time = [](const Expr& e) -> std::optional<Expr> {
    if (e.op() == Op::time) return Expr(1);
    if (e.op() == Op::state) return Expr::make(Op::past_slope, {formula::now()}, e.index());
    return std::nullopt;
  };
  const Expr slope = formula::differentiate(value, by_time);
  const Expr rate =
      formula::substitute(candidate.formula, [&](const Expr& e) -> std::optional<Expr> {
        if (e.op() == Op::state && e.index() == state) return value;
        return std::nullopt;
      });
  return agree_everywhere(model, with_switches_smoothed(slope), with_switches_smoothed(rate));
}

}  // namespace refugia::model
