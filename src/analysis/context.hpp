#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "analysis/classify/symmetries.hpp"
#include "analysis/classify/thresholds.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/equilibria/equilibria.hpp"
#include "analysis/equilibria/steady_rates.hpp"
#include "analysis/values/value_formula.hpp"
#include "refugia/formula/evaluator.hpp"
#include "refugia/model/model.hpp"
#include "refugia/solver/settings.hpp"

namespace refugia::analysis {

/// What all the members of a study share. The model must outlive it.
struct Context {
  Context(const model::Model& of_model, const solver::Settings& with_settings,
          std::size_t exponent_count);

  const model::Model& model;
  solver::Settings settings;
  bool forced;  ///< as the model's structure says
  /// With more than one, members carry tangents from the start and never stop early.
  std::size_t exponents;
  EquilibriumFinder finder;
  SteadyRates steady_rates;
  Thresholds thresholds;  ///< at which impulses fire
  Symmetries symmetries;
  formula::Evaluator next_generation;        ///< empty unless the model is a map
  formula::Evaluator values;                 ///< of the states that have no rate
  std::vector<ValueFormula> value_formulas;  ///< of those states too

  [[nodiscard]] std::size_t dimension() const { return model.dynamic_count; }
  [[nodiscard]] bool is_population(std::size_t state) const {
    return model.states[state].population;
  }
  [[nodiscard]] bool is_counter(std::size_t state) const { return model.states[state].counter; }
  /// A population of the model's file. A hidden one follows those, and makes no face of its own.
  [[nodiscard]] bool can_be_lost(std::size_t state) const {
    return is_population(state) && !model.states[state].hidden;
  }
  /// Whether a shift in time takes each orbit to a neighbour, as in an autonomous flow.
  [[nodiscard]] bool has_flow_direction() const { return !forced && !model.is_map; }
  [[nodiscard]] const ValueFormula& value_formula(std::size_t state) const {
    return value_formulas[state - dimension()];
  }
  /// Whether a value can differ between orbits whose states have the same bounds, as x*y does
  /// between oscillations in phase and out of phase.
  [[nodiscard]] bool values_tell_phases_apart() const {
    return std::ranges::any_of(value_formulas, [](const ValueFormula& formula) {
      return formula.sources.size() + (formula.autonomous ? 0 : 1) > 1;
    });
  }
  /// Relative differences below this may be numerical error.
  [[nodiscard]] double noise() const {
    return criteria::accuracy::noise_in_tolerances *
           std::max(settings.rtol, criteria::accuracy::least_tolerance);
  }
  /// The size against which changes of a state with this value are measured.
  [[nodiscard]] double scale(std::size_t state, double value) const {
    if (is_population(state)) return value;
    return std::abs(value) + settings.atol / settings.rtol + criteria::accuracy::least_scale;
  }
};

}  // namespace refugia::analysis
