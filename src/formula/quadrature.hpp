#pragma once

#include <functional>
#include <span>

namespace refugia::formula {

/// The integral from the first edge to the last, to about 1e-12 of the integral of |f|. The edges
/// rise, and f should be smooth between them.
double integrate(const std::function<double(double)>& f, std::span<const double> edges);

}  // namespace refugia::formula
