#include "analysis/claims/point_measurements.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "analysis/claims/coefficient.hpp"
#include "analysis/criteria/values.hpp"
#include "analysis/values/expander.hpp"
#include "formula/transform.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;

double relative_error_of(const Equilibrium& at) { return 1e-11 + 4 * at.state_error; }

/// Its error comes from those of the states, since its own size says nothing where they cancel.
Uncertain formula_at(const Equilibrium& at, const ValueFormula& formula, double value,
                     std::span<const double> parameters, std::span<const double> least_sizes) {
  using criteria::value_states::tie_tolerance;
  const auto expand_with_error = [&](double share) {
    const auto state = [&](std::size_t i, double /*when*/) {
      return Expansion{at.state[i], share * std::max(std::abs(at.state[i]), least_sizes[i])};
    };
    std::vector<double> frequencies;
    return expand(formula, {{relative_error_of(at), 0}, parameters, 0, state, state, frequencies});
  };
  if (!formula.autonomous) return {};
  const Expansion found = expand_with_error(relative_error_of(at));
  if (!found.is_known() || found.term.grows()) return {};
  const double error =
      found.error + std::abs(found.level - value) + relative_error_of(at) * std::abs(value);
  const double cancelled =
      std::abs(value) <= error ? expand_with_error(tie_tolerance).error / tie_tolerance : 0;
  return Uncertain::around(value, error, std::max(std::abs(value), cancelled));
}

}  // namespace

std::vector<Expr> least_sizes_of_states(const model::Model& model) {
  const auto size = [](const Expr& end) { return Expr::make(Op::abs, {end}); };
  std::vector<Expr> sizes;
  sizes.reserve(model.states.size());
  for (const model::State& state : model.states) {
    sizes.push_back(state.population || state.hidden
                        ? Expr(0)
                        : Expr::make(Op::max, {size(state.range.low), size(state.range.high)}));
  }
  return sizes;
}

PointMeasurements::PointMeasurements(const model::Model& model, std::span<const Expr> formulas)
    : count_(model.measurements.size()), least_sizes_(least_sizes_of_states(model)) {
  formula::visit(formulas, [&](const Expr& part) {
    if (part.op() != Op::input) return;
    const model::Measurement& m = model.measurements[part.index()];
    if (!m.follows_from_parameters()) return;
    wanted_.push_back({part.index(), m, {}});
    if (m.coefficient) {
      wanted_.back().formula.emplace(model, *m.coefficient, false);
    } else if (m.state >= model.dynamic_count) {
      wanted_.back().formula.emplace(model, m.state);
    }
  });
}

PointMeasurements::Values PointMeasurements::measure(
    std::span<const double> parameters, std::span<const Equilibrium> equilibria) const {
  using MeasurementKind = model::Measurement::Kind;
  Values result{std::vector<Uncertain>(count_), std::vector<bool>(count_)};
  if (wanted_.empty()) return result;
  std::vector<double> least_sizes(least_sizes_.size());
  least_sizes_({.parameters = parameters}, least_sizes);
  const Equilibrium* const best = most_stable_interior(equilibria);
  const bool has_interior = std::ranges::any_of(equilibria, &Equilibrium::interior);
  std::unordered_map<Expr, CoefficientSummary> summaries;
  for (const auto& [index, m, formula] : wanted_) {
    Uncertain& value = result.values[index];
    if (m.coefficient && formula) {
      const auto [place, is_new] = summaries.try_emplace(*m.coefficient);
      CoefficientSummary& summary = place->second;
      if (is_new) summary = summarise_coefficient(*formula, parameters);
      value = m.kind == MeasurementKind::liminf   ? summary.liminf
              : m.kind == MeasurementKind::limsup ? summary.limsup
                                                  : summary.mean;
    } else if (best != nullptr && formula) {
      value = formula_at(*best, *formula, best->state[m.state], parameters, least_sizes);
      value.size = std::max(value.size, least_sizes[m.state]);
    } else if (best != nullptr) {
      const double size = std::max(std::abs(best->state[m.state]), least_sizes[m.state]);
      value = Uncertain::around(best->state[m.state], relative_error_of(*best) * size, size);
    }
    result.is_open[index] = std::isnan(value.value) && (m.coefficient || has_interior);
  }
  return result;
}

}  // namespace refugia::analysis
