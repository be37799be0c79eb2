// States whose level has no effect: one that nothing reads, such as a tally, and a phase that
// drifts. The attractor is that of the other states, and these get their fates afterwards.
#pragma once

#include <optional>
#include <span>

#include "analysis/classify/orbit.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// The states that the rules for the kind of attractor leave out.
struct LeftOut {
  StateSet ignorable;
  StateSet all;     ///< those and the dying
  StateSet unfelt;  ///< the same, less the phases that other states read
};

/// None is ignorable if it is all that moves, unless it moves steadily one way.
void find_left_out(const Evidence& evidence, const StateSet& dying, LeftOut& left_out);

/// Two stretches of one state's record, the second just after the first.
struct Stretches {
  Segment early, late;
  double early_time, late_time;
  /// As shares of the range: how far the extremes may differ without a drift, and their error.
  double leeway, error;
};

/// An ignorable state is bounded, or grows without bound at a steady pace. Nothing if the record
/// shows neither.
std::optional<StateFate> fate_of_ignorable(const Evidence& evidence, const StateSet& dying,
                                           std::size_t state, const Stretches& stretches);
/// Where the other states are at rest.
std::optional<StateFate> fate_of_ignorable_at_rest(const Evidence& evidence, const StateSet& dying,
                                                   std::size_t state);
/// Where they move irregularly. The fate is unknown if the record shows neither.
StateFate fate_of_ignorable_over_halves(const Evidence& evidence, const StateSet& dying,
                                        std::size_t state);

}  // namespace refugia::analysis
