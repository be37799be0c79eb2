#include "model/structure.hpp"

#include <algorithm>
#include <memory>
#include <optional>
#include <span>

#include "formula/invariant.hpp"
#include "formula/transform.hpp"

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

/// The angular frequency, if the part is a sine or cosine of a linear function of t.
std::optional<Expr> frequency_of(const Expr& part) {
  const unsigned varying = formula::reads_state | formula::reads_past | formula::reads_dummy;
  if ((part.op() != Op::sin && part.op() != Op::cos) || (part.reads() & varying) != 0) return {};
  const Expr frequency = formula::differentiate(part[0], formula::now());
  return frequency.is_fixed() && !frequency.is(0) ? std::optional(frequency) : std::nullopt;
}

/// Whether the rate would be autonomous if each of its sinusoids were one more parameter.
bool is_forced_by_sinusoids_alone(const Expr& rate, std::size_t parameter_count) {
  return formula::is_time_invariant(formula::substitute(rate, [&](const Expr& part) {
    return frequency_of(part) ? std::optional(formula::parameter(parameter_count++)) : std::nullopt;
  }));
}

void find_forcing(const Model& model, Structure& structure) {
  for (const State& state : model.states)
    structure.autonomous.push_back(formula::is_time_invariant(state.formula));
  const std::vector<Expr> rates = model.rates();
  for (std::size_t i = 0; i < rates.size() && structure.forcing != Forcing::other; ++i) {
    if (structure.autonomous[i]) continue;
    structure.forcing = is_forced_by_sinusoids_alone(rates[i], model.parameters.size())
                            ? Forcing::periodic
                            : Forcing::other;
  }
  if (!structure.is_forced()) return;
  formula::visit(rates, [&](const Expr& part) {
    if (const auto frequency = frequency_of(part)) add_if_new(structure.frequencies, *frequency);
  });
}

}  // namespace

void work_out_structure(Model& model) {
  std::vector<Expr> formulas;
  std::vector<Expr> with_initials;
  for (const State& state : model.states) {
    formulas.push_back(state.formula);
    with_initials.push_back(state.formula);
    if (state.initial) with_initials.push_back(*state.initial);
  }
  const auto structure = std::make_shared<Structure>();
  collect_lags(formulas, structure->lags);
  collect_lookbacks(with_initials, structure->lookbacks);
  find_forcing(model, *structure);
  REFUGIA_ASSERT(structure->forcing != Forcing::periodic || !structure->frequencies.empty(),
                 "periodic forcing has a frequency");
  model.structure = structure;
}

}  // namespace refugia::model
