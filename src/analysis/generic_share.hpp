// Numbers for states in general position, at which nothing vanishes by a coincidence.
#pragma once

#include <cstddef>

namespace refugia::analysis {

/// The n-th of a sequence in (0, 1) that has no simple ratios.
inline double generic_share(std::size_t n) {
  constexpr double golden = 0.6180339887498949;
  const double multiple = golden * static_cast<double>(n + 1) * static_cast<double>(n + 2);
  return multiple - static_cast<double>(static_cast<std::size_t>(multiple));
}

}  // namespace refugia::analysis
