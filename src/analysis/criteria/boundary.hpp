// Thresholds for the analysis of the boundary.
// A population's "size" is its typical value in the model (Survey::sizes), and its "depth" is how
// many e-folds it lies below that.
#pragma once

#include <cstddef>
#include <cstdint>

namespace refugia::analysis::criteria {

namespace forcing_limit {
/// The rates are followed for this many time scales. Later, t - lag would lose too many digits.
inline constexpr double time_scales = 1e10;
/// They must have been constant for the last this-many-fold of that time.
inline constexpr double constant_for = 100;
/// A rate has reached its limit when it is this near, relative to its whole change and size.
inline constexpr double tolerance = 1e-4;
}  // namespace forcing_limit

namespace boundedness {
/// With fewer windows, the extremes of the start would hide any growth.
inline constexpr std::size_t fewest_windows = 8;
}  // namespace boundedness

namespace invasion {
/// Invaders are kept this many e-folds below the residents' troughs, where they have no effect,
inline constexpr double depth = 70;
/// give or take this many, so that they are seldom rescaled,
inline constexpr double depth_leeway = 15;
/// and no lower than this logarithm, which a double still holds.
inline constexpr double lowest_level = -600;
/// A first average spans this many periods or lags, enough for its weights to cancel the swings.
inline constexpr double first_periods = 8;
/// On a regular attractor the spans double until two averages agree to this share.
inline constexpr double relative_accuracy = 1e-5;
/// A growth rate is integrated to within this many tolerances of its mean magnitude.
inline constexpr double error_in_tolerances = 5;
/// On a chaotic one a batch spans this many returns, which outlast the correlations.
inline constexpr double returns_in_batch = 25;
/// The standard error is first trusted after this many batches, and again whenever they double.
inline constexpr std::size_t fewest_batches = 32;
/// The stated error is this many standard errors, so that a wrong sign is rarer than 1 in 1,000.
inline constexpr double standard_errors = 4;
/// The batches end when the stated error is this share of the exponent.
inline constexpr double chaotic_accuracy = 0.1;
/// Either way it ends after about this many steps,
inline constexpr std::int64_t most_steps = 200'000;
/// or this many times as many while the verdict hangs on a sign that is still open.
inline constexpr std::int64_t more_for_open_sign = 8;
}  // namespace invasion

namespace range {
/// An undecided orbit with a population below this logarithm spent its steps in a trough.
inline constexpr double deep_trough = -700;
/// The peaks of a population that keeps running out are steady if they change by less in a run.
inline constexpr double steady_peaks = 1e-3;
}  // namespace range

namespace slow_decay {
/// At this depth a population is governed by its exponent alone.
inline constexpr double negligible_depth = 20;
/// Above it, its growth rate must be linear in its size down to the exponent, within this share.
inline constexpr double linear_within = 0.25;
/// The residents must keep to their attractor without it, within this share of their greatest
/// value.
inline constexpr double residents_within = 0.05;
/// The extremes of a chaotic run are less certain.
inline constexpr double chaotic_residents_within = 0.25;
/// Two decay rates were corrected alike if their factors differ by less than this.
inline constexpr double same_correction = 1e-3;
/// Peaks are up to a season from where a window starts, which after this many is 2% of the window.
inline constexpr double seasons_for_rate = 250;
}  // namespace slow_decay

namespace saddle_cycle {
/// Stays are compared over this many passages, a multiple of the length of any short cycle.
inline constexpr int passages = 120;
/// The stays must lengthen by this many times the relative error of the exponents.
inline constexpr double growth_in_errors = 10;
/// A member is at a saddle if none of its residents is deeper than this,
inline constexpr double resident_depth = 15;
/// and on the cycle if some population is at least this deep.
inline constexpr double least_depth = 30;
/// A passage must also deepen it by this many e-folds, more than a connection can give back.
inline constexpr double least_deepening = 5;
}  // namespace saddle_cycle

namespace probes {
/// A probe starts this share away from an equilibrium,
inline constexpr double displacement = 1e-3;
/// or less if the root is weak, as the basin may then be only this share of root over rate scale.
inline constexpr double displacement_in_roots = 0.05;
/// From an unstable focus it starts farther, since a spiral may open very slowly.
inline constexpr double from_focus = 0.05;
/// An invader starts at this share of its size: below any threshold among the equilibria,
inline constexpr double rare = 1e-8;
/// or at this share, if the residents have a transient to go through first.
inline constexpr double rare_in_transient = 1e-30;
/// With an exponent of 0 its rate is in proportion to its size, so it must start at this share.
inline constexpr double rare_on_threshold = 1e-3;
/// It is less rare if another population would otherwise fall by more e-folds within a lag.
inline constexpr double greatest_crash = 300;
/// Residents that start at this share of their sizes have any threshold of an impulse ahead.
inline constexpr double below_thresholds = 1e-3;
/// Under forcing, a state counts as reached if a member comes within this factor of it.
inline constexpr double near_averaged = 2;
/// With more populations the faces are too many, and only the smallest is tried.
inline constexpr std::size_t most_populations = 12;
/// Under forcing every face needs a run, and no more than this many are made.
inline constexpr std::size_t most_faces = 64;
}  // namespace probes

}  // namespace refugia::analysis::criteria
