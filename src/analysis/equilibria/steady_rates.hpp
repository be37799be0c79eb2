// A model's rates on a history that has always had its present values, with any forcing frozen.
// Unlike the search for equilibria, this also serves where they are not isolated.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "analysis/equilibria/rate_terms.hpp"
#include "refugia/formula/evaluator.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

/// Threads may share one.
class SteadyRates {
 public:
  /// The positive and the negative terms of a rate, each summed.
  struct Flux {
    double gain = 0, loss = 0;

    [[nodiscard]] double net() const { return gain - loss; }
    [[nodiscard]] double gross() const { return gain + loss; }
  };
  struct Place {
    std::span<const double> parameters;
    double time;
    std::vector<double> state;  ///< the dynamic states
  };

  explicit SteadyRates(const model::Model& model);

  /// Of every dynamic state, at the cost of one.
  [[nodiscard]] std::vector<Flux> fluxes(const Place& place) const;
  [[nodiscard]] Flux flux(const Place& place, std::size_t state) const {
    return fluxes(place)[state];
  }

  /// Evaluates balance_rates_with_impulses(), which also have the right signs where a hidden state
  /// or an impulse feeds an absent population.
  void balance(std::span<const double> parameters, double time, std::span<const double> state,
               std::span<double> rates) const {
    balance_({parameters, state, time}, rates);
  }

  /// How far the place is, in `units`, from a state at which the rates vanish to within rounding.
  /// A state whose unit is 0 is held, and its rate is not looked at. Infinite if the Gauss-Newton
  /// method finds none within `radius`, and NaN if the rates have no value.
  [[nodiscard]] double distance_to_rest(Place place, std::span<const double> units,
                                        double radius) const;

  /// Whether a population's net loss per head has no bound as it falls far below `size`, as under a
  /// constant harvest or a response in sqrt(x). A bounded one never takes it to 0.
  [[nodiscard]] bool can_run_out(Place place, std::size_t state, double size) const;
  /// Whether the state has a loss that goes on while it is 0, such as a quota or a lagged outflow.
  [[nodiscard]] bool has_outflow(std::span<const double> parameters, double time,
                                 std::size_t state) const;
  /// Whether it also has a rate that is the same at every level of its own. An error that was made
  /// while it was large then stays for ever, however small it becomes.
  [[nodiscard]] bool keeps_errors(std::span<const double> parameters, double time,
                                  std::size_t state) const;

 private:
  std::size_t dimension_;
  RateTerms terms_;              ///< the time is one more parameter
  formula::Evaluator outflows_;  ///< likewise
  formula::Evaluator balance_;
};

}  // namespace refugia::analysis
