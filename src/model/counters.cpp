#include "model/counters.hpp"

#include <fmt/format.h>

#include "formula/parser.hpp"
#include "formula/transform.hpp"
#include "model/identities.hpp"
#include "model/impulses.hpp"
#include "model/terms.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

// What a counter has gained since then. Nothing if no formula gives it.
std::optional<Expr> gain_since(const Expr& when, std::size_t counter, const Model& model) {
  constexpr double most_generations = 1000;
  const Expr& own = model.states[counter].formula;
  if (is_set_by_impulse(model, counter)) return std::nullopt;
  if (!model.is_map) return formula::integral_over_time(own, when, formula::now());
  const std::optional<Expr> lag = formula::constant_lag(when);
  const Expr gain = with_state_as(own, counter, 0);
  if (!lag || lag->op() != Op::constant || lag->value() > most_generations) return std::nullopt;
  Expr sum = 0;
  for (int back = 1; back <= lag->value(); ++back)
    sum = sum + formula::at_time(gain, formula::now() - back);
  return sum;
}

// The formula with the counter measured from its present value. It stays if that cannot be done.
Expr from_present(const Expr& formula, std::size_t counter, const Model& model) {
  bool is_possible = true;
  try {
    const Expr rewritten =
        formula::substitute(formula, [&](const Expr& part) -> std::optional<Expr> {
          if (part == formula::state(counter)) return 0.0;
          if (part.op() != Op::past || part.index() != counter) return std::nullopt;
          const std::optional<Expr> gain = gain_since(part[0], counter, model);
          is_possible &= gain.has_value();
          return -gain.value_or(0);
        });
    return is_possible ? rewritten : formula;
  } catch (const formula::FormulaError&) {
    return formula;  // its integrals would be nested too deep
  }
}

}  // namespace

void refuse_counters(const text::Entry& entry, const Expr& formula, std::optional<std::size_t> own,
                     const Model& model) {
  formula::visit({&formula, 1}, [&](const Expr& part) {
    if (part.op() != Op::state && part.op() != Op::past) return;
    const State& read = model.states[part.index()];
    if (!read.counter || part.index() == own) return;
    entry.fail(fmt::format(
        "{} is a counter, which takes no part in the dynamics; give it kind = \"real\", or for a "
        "recent total use an integral",
        read.name));
  });
}

void require_running_total(const text::Entry& entry, const Expr& next, std::size_t counter,
                           const Model& model) {
  const Expr smooth = with_switches_smoothed(next), raised = formula::state(counter) + 1;
  if (agree_everywhere(model, smooth + 1, with_state_as(smooth, counter, raised))) return;
  entry.fail(fmt::format(
      "a counter's next value is {0} plus what it gains, which may not depend on {0}; otherwise "
      "give it kind = \"real\"",
      model.states[counter].name));
}

void rewrite_changes_of_counters(Model& model) {
  for (State& state : std::span(model.states).subspan(model.dynamic_count)) {
    std::optional<Expr> rewritten;
    for (std::size_t i = 0; i < model.dynamic_count; ++i) {
      if (!model.states[i].counter || !reads_state(state.formula, i)) continue;
      const Expr smooth = with_switches_smoothed(state.formula);
      if (!agree_everywhere(model, smooth, with_state_as(smooth, i, formula::state(i) + 1))) {
        rewritten.reset();
        break;
      }
      rewritten = from_present(rewritten.value_or(state.formula), i, model);
    }
    state.without_counters = rewritten;
  }
}

}  // namespace refugia::model
