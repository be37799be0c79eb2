// Thresholds for what can still be said of an orbit that no rule has decided.
#pragma once

#include <cstddef>

#include "analysis/criteria/general.hpp"

namespace refugia::analysis::criteria {

namespace undecided {
/// Estimates come from this last share of the run, where the transient is least.
inline constexpr double late_share = 0.25;
/// An envelope that has held for this many returns shows that the populations persist.
inline constexpr std::size_t many_returns = 24;
/// A regular oscillation's envelope holds if it widens by less than this share of the range.
inline constexpr double envelope_leeway = 0.01;
/// A spiral that has lasted so long changes by less than this share of its swing in a loop.
inline constexpr double most_change_per_loop = 0.1;
/// After this many e-folds of tangent growth, the extremes come at random,
inline constexpr double divergent_growth = 8;
/// and need this much room.
inline constexpr double divergent_envelope_leeway = 0.15;
/// This many e-folds of tangent growth hint at chaos, without proving it.
inline constexpr double weak_growth = 5;
}  // namespace undecided

namespace heteroclinic {
/// The early and the late part each need enough windows for a trend.
inline constexpr std::size_t fewest_windows = 2 * trend_windows;
/// The stays lengthen geometrically, so the early part is only this share of the run.
inline constexpr double early_share = 0.125;
/// Peaks within this many e-folds of the early ones are recoveries, unlike those of a decay.
inline constexpr double recovery_margin = 3;
/// Troughs must deepen by this share of the early range, which a settled oscillation's do not,
inline constexpr double deepening_share = 0.5;
/// and by at least this many e-folds.
inline constexpr double least_deepening = 10;
/// Populations take turns in such a cycle, so at least this many deepen.
inline constexpr int fewest_populations = 2;
}  // namespace heteroclinic

}  // namespace refugia::analysis::criteria
