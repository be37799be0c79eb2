// Weighted sums of the states that stay constant, such as a closed population's size.
//
// With lags, part of such a total is in transit: if x loses F(t) and regains it as F(t - w), then
// x plus the integral of F over the last w is what stays.
#pragma once

#include <span>
#include <vector>

#include "refugia/formula/evaluator.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

/// For each dynamic state, itself plus what its rate has yet to receive from the past.
std::vector<formula::Expr> amounts_with_transit(const model::Model& model);

/// Whether a state's value may be changed to meet a total.
inline bool is_adjustable(const model::State& state) {
  return state.is_judged() && !state.integral_form;
}

/// A total of those amounts, and the value that it has.
struct Level {
  std::vector<double> weights;
  double value = 0;
};

/// The levels on which equilibria are wanted.
struct LevelSet {
  std::span<const Level> levels;
  std::span<const double> state;  ///< one that has them, with no population 0
  double rate = 1;                ///< a typical one of the model
};

/// Samples of each state's rate; the number of samples is the same for all.
using RateSamples = std::vector<std::vector<double>>;

/// A basis of the weights with which the samples add up to 0. Empty if they are too few to tell.
std::vector<std::vector<double>> vanishing_combinations(RateSamples samples);

/// Threads may share one.
class FirstIntegrals {
 public:
  explicit FirstIntegrals(const model::Model& model);

  /// The weights of the totals that the rates and all impulses keep, and that have an adjustable
  /// state. They are tried on histories within `sizes` of `centre`, at times below `time_span`.
  [[nodiscard]] std::vector<std::vector<double>> weights(std::span<const double> parameters,
                                                         std::span<const double> centre,
                                                         std::span<const double> sizes,
                                                         double time_span) const;
  /// Of amounts_with_transit().
  [[nodiscard]] const formula::Evaluator& amounts() const { return amounts_; }

 private:
  const model::Model& model_;
  formula::Evaluator amounts_;
  std::vector<formula::Evaluator> changes_;  ///< of the amounts: in time, and by each impulse
};

}  // namespace refugia::analysis
