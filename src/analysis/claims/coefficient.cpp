#include "analysis/claims/coefficient.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "analysis/claims/coefficient_curve.hpp"

namespace refugia::analysis {
namespace {

/// The periods of the highest frequency after which all repeat, if they are few enough to scan.
std::optional<int> cycles_in_common_period(std::span<const double> frequencies) {
  constexpr int most_cycles = 1024;
  const double highest = std::ranges::max(frequencies);
  for (int cycles = 1; cycles <= most_cycles; ++cycles) {
    const auto repeats = [&](double frequency) {
      const double turns = cycles * frequency / highest;
      return std::abs(std::remainder(turns, 1)) < coefficient_rounding * turns;
    };
    if (std::ranges::all_of(frequencies, repeats)) return cycles;
  }
  return {};
}

}  // namespace

CoefficientSummary summarise_coefficient(const ValueFormula& formula,
                                         std::span<const double> parameters) {
  CoefficientCurve curve(formula, parameters);
  const double value = curve.at(std::numbers::inv_pi);
  if (curve.frequencies().empty()) {
    const double error =
        std::isinf(value) ? 0 : curve.greatest_error() + coefficient_rounding * std::abs(value);
    const Uncertain limit = Uncertain::around(value, error, std::abs(value));
    return {limit, limit, limit};
  }
  constexpr int most_passes = 8;
  for (int pass = 0; pass < most_passes && curve.was_finite(); ++pass) {
    const std::size_t known = curve.frequencies().size();
    const double shortest = 2 * std::numbers::pi / std::ranges::max(curve.frequencies());
    const std::optional<int> cycles = cycles_in_common_period(curve.frequencies());
    const CoefficientSummary summary = cycles
                                           ? summarise_periodic(curve, *cycles * shortest, *cycles)
                                           : summarise_quasiperiodic(curve, shortest);
    if (curve.was_finite() && curve.frequencies().size() == known) return summary;
  }
  return {};
}

}  // namespace refugia::analysis
