// Periodic orbits: returns to the Poincare section that repeat.
#pragma once

#include <optional>

#include "analysis/classify/extinction.hpp"
#include "analysis/classify/known_equilibria.hpp"
#include "analysis/classify/return_map.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

struct Cycle {
  std::size_t loops;  ///< returns in one period
  double remainder;   ///< how far, relatively, the returns may still be from their limit
};

/// The shortest period with which the returns have converged. At the end of the run it is enough
/// that they converge geometrically to something close by.
std::optional<Cycle> find_cycle(const ReturnMap& map, bool at_end);

/// Describes the fate if the returns have converged, the orbit is still on that cycle, and it
/// cannot be a slow spiral into a known equilibrium.
bool describe_cycle(const Evidence& evidence, const Extinctions& extinctions, const ReturnMap& map,
                    const KnownEquilibria& known, Fate& fate);

}  // namespace refugia::analysis
