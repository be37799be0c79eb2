// What can be said of an orbit that the solver cannot follow for ever.
#pragma once

#include <span>

#include "analysis/classify/known_equilibria.hpp"
#include "analysis/classify/orbit.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// Describes the fate if the swings of the populations have grown, peak after peak, until they left
/// the range of a double or the solver `broke_down`, and no population limits itself.
bool describe_growing_swings(const Context& context, std::span<const double> parameters,
                             const Series& windows, bool broke_down, Fate& fate);

/// The fate of an orbit whose equations have turned singular, for the given reason. It has failed,
/// unless its swings have outgrown the solver or a population has reached 0 in finite time.
/// `windows` is null if there is no record. Of `now` it reads only the time and the values.
void describe_singularity(const Context& context, const KnownEquilibria& known,
                          const Series* windows, const PresentState& now, Reason reason,
                          Fate& fate);

}  // namespace refugia::analysis
