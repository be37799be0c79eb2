// The measurements that need no member: equilibrium(F), and the extremes and means of coefficients.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/claims/uncertain.hpp"
#include "analysis/equilibria/equilibria.hpp"
#include "analysis/values/value_formula.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::analysis {

/// For each state, the size below which a claim does not tell it from 0: that of its range if it is
/// of kind "real", and else 0.
std::vector<formula::Expr> least_sizes_of_states(const model::Model& model);

/// Threads may share one.
class PointMeasurements {
 public:
  /// Only what `formulas` read is measured.
  PointMeasurements(const model::Model& model, std::span<const formula::Expr> formulas);

  struct Values {
    std::vector<Uncertain> values;  ///< for each of the model's measurements
    /// For each: it is unknown, and not just because no interior equilibrium was found.
    std::vector<bool> is_open;
  };
  [[nodiscard]] Values measure(std::span<const double> parameters,
                               std::span<const Equilibrium> equilibria) const;

 private:
  struct Wanted {
    std::size_t index;
    model::Measurement measurement;
    std::optional<ValueFormula> formula;  ///< of a coefficient, or of a state with a value
  };
  std::size_t count_;
  std::vector<Wanted> wanted_;
  formula::Evaluator least_sizes_;
};

}  // namespace refugia::analysis
