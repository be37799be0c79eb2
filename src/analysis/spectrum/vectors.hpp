// Sums over real vectors. They go in order, so that their bits do not depend on the processor.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>

namespace refugia::analysis {

/// `b` may be the longer.
inline double scalar_product(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

inline double euclidean_length(std::span<const double> vector) {
  return std::sqrt(scalar_product(vector, vector));
}

inline double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

/// `from` may be the longer.
inline void subtract_multiple(std::span<double> from, double factor,
                              std::span<const double> other) {
  for (std::size_t k = 0; k < other.size(); ++k) from[k] -= factor * other[k];
}

}  // namespace refugia::analysis
