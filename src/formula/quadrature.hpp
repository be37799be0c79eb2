// Adaptive quadrature of the integrals in formulas.
#pragma once

#include <functional>
#include <span>

#include "formula/extended.hpp"

namespace refugia::formula {

/// The integral from the first edge to the last, to about `tolerance` times the integral of |f|.
/// The edges rise, and f should be smooth between them.
double integrate(const std::function<double(double)>& f, std::span<const double> edges,
                 double tolerance = 1e-12);
Extended integrate_extended(const std::function<Extended(double)>& f, std::span<const double> edges,
                            double tolerance);

}  // namespace refugia::formula
