// Periodic orbits: returns to the Poincare section that repeat.
#pragma once

#include <optional>

#include "analysis/classify/extinction.hpp"
#include "analysis/classify/ignorable.hpp"
#include "analysis/classify/known_equilibria.hpp"
#include "analysis/classify/return_map.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

struct Cycle {
  std::size_t loops;  ///< returns in one period
  double remainder;   ///< how far, relatively, the returns may still be from their limit
  /// The change in a period that the remainder leaves out; 0 if it is the sum of all that are to
  /// come.
  double unsummed_change;
  bool seen_to_converge;
};

/// The shortest period with which the returns have converged. At the end of the run it is enough
/// that they converge geometrically to something close by.
std::optional<Cycle> find_cycle(const ReturnMap& map, bool at_end);

/// Describes the fate if the returns have converged, the orbit is still on that cycle, no state
/// drifts, and it is no small spiral into a known equilibrium. What the multiplier must still
/// confirm goes into the proviso.
bool describe_cycle(const Evidence& evidence, const Extinctions& extinctions,
                    const LeftOut& left_out, const ReturnMap& map, const KnownEquilibria& known,
                    Fate& fate);

}  // namespace refugia::analysis
