// Lyapunov exponents from the recorded growth of tangents.
#pragma once

#include <span>

#include "analysis/classify/orbit.hpp"
#include "analysis/criteria/aperiodic.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

struct Exponent {
  double value = missing;
  double error = missing;  ///< the standard error, by batch means
  double duration = 0;     ///< over which it was measured

  /// Of the tangent's logarithm in that time.
  [[nodiscard]] double growth() const { return value * duration; }
};

/// From the given share of the way through the record to its end. Missing if that is too short.
Exponent estimate_exponent(const TangentGrowth& record, std::size_t tangent,
                           double from_share = criteria::lyapunov::transient_share);

/// Missing if the exponents, largest first, do not sum to less than 0.
double kaplan_yorke_dimension(std::span<const double> exponents);

}  // namespace refugia::analysis
