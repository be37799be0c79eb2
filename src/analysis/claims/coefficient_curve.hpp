// A formula of t and the parameters, without the terms that fade.
#pragma once

#include <span>
#include <vector>

#include "analysis/claims/coefficient.hpp"
#include "analysis/values/value_formula.hpp"

namespace refugia::analysis {

/// The relative error that rounding leaves in a coefficient.
inline constexpr double coefficient_rounding = 1e-13;

class CoefficientCurve {
 public:
  struct Point {
    double time, value;
  };

  /// The arguments must outlive it.
  CoefficientCurve(const ValueFormula& formula, std::span<const double> parameters)
      : formula_(formula), parameters_(parameters) {}

  /// Infinite if it diverges, and NaN if its limit at this phase is unknown.
  double at(double time, std::size_t* branches = nullptr);
  /// A local maximum of the curve times `sign`, with the curve's own value there.
  Point peak_within(double from, double to, double sign);

  [[nodiscard]] bool jumps() const { return formula_.compares; }
  [[nodiscard]] bool has_corners() const { return formula_.has_corners; }

  // What the calls so far have met. A branch that was not taken may hold a further frequency.
  [[nodiscard]] const std::vector<double>& frequencies() const { return frequencies_; }
  [[nodiscard]] double greatest_error() const { return greatest_error_; }
  [[nodiscard]] bool was_finite() const { return was_finite_; }

 private:
  const ValueFormula& formula_;
  std::span<const double> parameters_;
  std::vector<double> frequencies_;
  double greatest_error_ = 0;
  bool was_finite_ = true;
};

/// `cycles` is the number of periods of the highest frequency within `period`.
CoefficientSummary summarise_periodic(CoefficientCurve& curve, double period, int cycles);
/// `period` is that of the highest frequency.
CoefficientSummary summarise_quasiperiodic(CoefficientCurve& curve, double period);

}  // namespace refugia::analysis
