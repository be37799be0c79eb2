// Sees a branch run to the boundary, or to infinity, at a finite value of its parameters.
#pragma once

#include <optional>

#include "continuation/arclength/problem.hpp"

namespace refugia::continuation {

/// In logarithms the boundary is infinitely far, and the parameters stall on the way there.
class Escape {
 public:
  /// Called for each solution in turn. `stall` is the least change of the parameters, for each
  /// e-fold of a state, that counts as motion.
  std::optional<Ending> observe(const Setting& setting, const Solution& solution, double stall);

 private:
  Place place_{};
  Vector levels_;      ///< the logarithm of each state's peak, relative to its size
  double fallen_ = 0;  ///< since the parameters stalled
};

}  // namespace refugia::continuation
