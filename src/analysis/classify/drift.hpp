// Whether a state keeps still, or creeps. A steady drift below the noise is still a drift.
#pragma once

#include "analysis/classify/orbit.hpp"

#include "analysis/criteria/rest.hpp"

namespace refugia::analysis {

/// Whether over the last windows it has stayed within so many noises, or is shrinking fast towards
/// it.
bool keeps_still(const Context& context, const Series& windows, std::size_t state,
                 double noises = criteria::stillness::quiet_noises);

/// Whether it has moved one way through the last windows, however little, with no sign of an end.
bool drifts_steadily(const Context& context, const Series& windows, std::size_t state);

/// Whether some state, or the ratio of two populations, does so from one period to the next, on a
/// cycle of so many loops. A change in a period below `least_share` of the swing does not count.
bool drifts_on_cycle(const Context& context, const Series& returns, std::size_t loops,
                     const StateSet& left_out, double least_share);

/// How fast its peaks fell from the window before to this one.
double peak_rate(const Series& windows, std::size_t state, std::size_t window);

/// Whether its peaks and its troughs have both fallen through the last windows, with no sign of an
/// end.
bool sinks_steadily(const Series& windows, std::size_t state);

/// Whether changes that shrink by `ratio` in `interval`, at the given time, fade faster than any
/// power of the time that is met at a bifurcation. Only then can what is left of them be summed.
bool fades_exponentially(double ratio, double interval, double time);

}  // namespace refugia::analysis
