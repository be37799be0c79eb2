#include "model/structure.hpp"

#include <algorithm>
#include <memory>
#include <optional>
#include <span>

#include "formula/transform.hpp"
#include "model/periodic_parts.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

template <class T>
void add_if_new(std::vector<T>& items, const T& item) {
  if (std::ranges::find(items, item) == items.end()) items.push_back(item);
}

bool has_any_free_dummy(const Expr& part) { return (part.reads() & formula::reads_dummy) != 0; }

/// The sum of a formula's reads of the past. The factors are dropped, as a kernel that is 0 at an
/// end of its window would fold the read there away.
Expr bare_reads(const Expr& whole) {
  return formula::substitute(whole, [](const Expr& part) -> std::optional<Expr> {
    if (part.op() == Op::past) return part;
    if ((part.reads() & formula::reads_past) == 0) return Expr(0);
    if (part.op() == Op::integral)
      return Expr::make(Op::integral, {bare_reads(part[0]), part[1], part[2]}, part.index());
    if (part.op() == Op::add) return std::nullopt;
    Expr sum = 0;
    for (const Expr& argument : part.arguments()) sum = sum + bare_reads(argument);
    return sum;
  });
}

std::vector<Expr> at_both_limits(const Expr& integrand, const Expr& integral) {
  return {formula::replace_dummy(integrand, integral.index(), integral[1]),
          formula::replace_dummy(integrand, integral.index(), integral[2])};
}

bool is_linear_in_dummies(const Expr& when) {
  const auto unit = [](const Expr& leaf) -> std::optional<Expr> {
    return leaf.op() == Op::dummy ? std::optional<Expr>(1.0) : std::nullopt;
  };
  return formula::differentiate(when, unit).is_fixed();
}

/// An integrand reads farthest back at an end of its window, if its times are linear in the dummy.
void collect_lags(std::span<const Expr> formulas, Lags& lags) {
  formula::visit(formulas, [&](const Expr& part) {
    if (part.op() == Op::integral && !has_any_free_dummy(part))
      collect_lags(at_both_limits(bare_reads(part[0]), part), lags);
    if (part.op() != Op::past) return;
    add_if_new(lags.states, part.index());
    if (has_any_free_dummy(part)) {
      if (!is_linear_in_dummies(part[0])) lags.bounded = false;
    } else if (const auto lag = formula::constant_lag(part[0])) {
      if (!lag->is(0)) add_if_new(lags.constant, *lag);
    } else {
      add_if_new(lags.variable_times, part[0]);
      lags.bounded = false;
    }
  });
}

bool has_cutoff(const Expr& lag) {
  return formula::has_part(lag, [](const Expr& part) { return part.op() == Op::cutoff; });
}

void collect_lookbacks(std::span<const Expr> formulas, std::vector<Lookback>& found) {
  formula::visit(formulas, [&](const Expr& part) {
    if (has_any_free_dummy(part)) return;
    if (part.op() == Op::integral) collect_lookbacks(at_both_limits(part[0], part), found);
    if (part.op() != Op::past) return;
    const Expr lag = -formula::at_time(part[0], 0);
    if (lag.is_fixed())
      found.push_back({part.index(), lag, formula::constant_lag(part[0]).has_value()});
  });
}

class ForcingFinder {
 public:
  explicit ForcingFinder(Structure& structure)
      : structure_(structure), periodic_parts_(structure.frequencies) {}

  void add_states(const Model& model) {
    for (std::size_t i = 0; i < model.states.size(); ++i) {
      const Expr& formula = model.states[i].long_run_formula();
      structure_.autonomous.push_back(formula::is_time_invariant(formula));
      if (i >= model.dynamic_count) continue;
      const bool stays = structure_.autonomous[i];
      structure_.rates_without_seasons.push_back(stays ? formula : without_seasons(formula));
    }
  }

  void add(const Impulse& impulse) {
    const bool is_timed = !impulse.when || !add_jump(*impulse.when);
    if (!impulse.when) note(impulse.period ? Forcing::periodic : Forcing::other);
    structure_.has_thresholds |= impulse.when.has_value();
    for (const Expr& time : impulse.times) {
      Expr& last = structure_.last_scheduled_change;
      last = Expr::make(Op::max, {last, time});
    }
    for (const auto& [state, value] : impulse.set) {
      if (!add_jump(value) || is_timed) structure_.autonomous[state] = false;
    }
  }

 private:
  void note(Forcing forcing) { structure_.forcing = std::max(structure_.forcing, forcing); }

  Expr without_seasons(const Expr& formula) {
    Expr rest = periodic_parts_.replaced_in(formula);
    note(formula::is_time_invariant(rest) ? Forcing::periodic : Forcing::other);
    return rest;
  }

  // Returns whether it is free of the time.
  bool add_jump(const Expr& formula) {
    if (formula::is_time_invariant(formula)) return true;
    const Expr rest = without_seasons(formula);
    structure_.jumps_without_seasons.push_back(rest);
    formula::visit({&rest, 1}, [&](const Expr& part) {
      const bool compares = part.op() == Op::less || part.op() == Op::less_equal;
      if (compares && (part.reads() & formula::reads_dummy) == 0 &&
          (part.reads() & (formula::reads_state | formula::reads_past)) != 0)
        structure_.jumps_without_seasons.push_back(part[1] - part[0]);
    });
    return false;
  }

  Structure& structure_;
  PeriodicParts periodic_parts_;
};

/// Each formula that the solver or the analysis evaluates along an orbit.
std::vector<Expr> formulas_on_orbit(const Model& model) {
  std::vector<Expr> formulas;
  for (const State& state : model.states) {
    formulas.push_back(state.formula);
    if (state.without_counters) formulas.push_back(*state.without_counters);
    if (state.integral_form) formulas.push_back(state.integral_form->value);
  }
  for (const Impulse& impulse : model.impulses) {
    if (impulse.when) formulas.push_back(*impulse.when);
    for (const auto& [state, value] : impulse.set) formulas.push_back(value);
  }
  return formulas;
}

}  // namespace

void work_out_structure(Model& model) {
  std::vector<Expr> formulas = formulas_on_orbit(model);
  const auto structure = std::make_shared<Structure>();
  collect_lags(formulas, structure->lags);
  for (const State& state : model.states) {
    if (state.initial && !state.hidden) formulas.push_back(*state.initial);
  }
  collect_lookbacks(formulas, structure->lookbacks);
  // A kernel over the whole past sets no length that a history must have.
  std::erase_if(structure->lookbacks, [](const Lookback& one) { return has_cutoff(one.lag); });
  ForcingFinder forcing(*structure);
  forcing.add_states(model);
  for (const Impulse& impulse : model.impulses) forcing.add(impulse);
  model.structure = structure;
}

}  // namespace refugia::model
