// Thresholds for equilibria, for rest and for slow change.
#pragma once

#include <cstddef>

namespace refugia::analysis::criteria {

namespace equilibria {
/// An orbit within this relative distance of an equilibrium is taken to be governed by it.
inline constexpr double neighbourhood = 0.1;
/// This near to an unstable equilibrium, an orbit moves so slowly that it seems to rest.
inline constexpr double beside_unstable = 0.01;
/// A neutral equilibrium may have true cycles of any size, so only those this small are doubted.
inline constexpr double beside_neutral = 0.005;
/// Newton's method is dear, and a member that needs it more often is not coming to rest.
inline constexpr int most_searches = 4;
/// Newton's method needs a good start: the last window's relative range must be below this.
inline constexpr double first_search_motion = 0.02;
/// A search from much the same place would fail again, so each needs this share of the motion.
inline constexpr double next_search_motion = 0.1;
/// A known equilibrium within this many times the motion explains the slowness.
inline constexpr double explained_within_motions = 10;
/// So does one this near, however small the motion.
inline constexpr double explained_within = 1e-6;
/// A result is new only if it is nearer than this share of the distance to the known one.
inline constexpr double new_if_nearer = 0.99;
}  // namespace equilibria

namespace rest {
/// Within this relative distance the linearisation holds, unless the decay is weak.
inline constexpr double linear_radius = 3e-3;
/// The quadratic terms must be below this share of the linear decay.
inline constexpr double nonlinear_share = 0.05;
/// The distance must have shrunk to this share since the last check, or it may be passing by.
inline constexpr double closing_share = 0.9;
/// An envelope samples an oscillation coarsely, so its decay may be this much slower than the root.
inline constexpr double slowest_envelope = 0.7;
/// Faster modes and nonlinear terms may make it this much faster.
inline constexpr double fastest_envelope = 1.7;
/// It must shrink to this share in two windows, or its rate is too small to measure.
inline constexpr double envelope_shrinkage = 0.8;
/// The settling time is when the orbit came this near, so that it does not depend on the checks.
inline constexpr double settled_distance = 1e-3;
/// A spiral may swing out to this many times the distance at which it was found to be at rest.
inline constexpr double stayed_within_distances = 3;
/// At rest the steps are as long as stability allows, and jitter by up to this many noises.
inline constexpr double stayed_within_noises = 10;
}  // namespace rest

namespace stillness {
/// A range of this many noises is an error to either side, and no motion.
inline constexpr double quiet_noises = 2;
/// A relative range below this counts as rest if it is also shrinking fast.
inline constexpr double settling_motion = 1e-4;
/// Fast means to this share of the window before, which no slow drift does.
inline constexpr double last_shrinkage = 1.0 / 3;
/// The window before must have shrunk too, as a turning point makes a single range small.
inline constexpr double earlier_shrinkage = 0.5;
/// What is left of so fast a decay is within this many times the last range.
inline constexpr double error_in_ranges = 2;
/// The rates must vanish this near, relatively: ten times the motion that counts as settling.
inline constexpr double farthest_rest = 1e-3;
}  // namespace stillness

namespace drift {
/// A relative change below this may be rounding errors that have added up.
inline constexpr double rounding = 1e-12;
/// A state moves one way if its net change is this share of its range, window after window.
inline constexpr double least_net_share = 0.5;
/// At a bifurcation changes fade like 1/t^2 at the fastest, and there may be no limit ahead.
inline constexpr double steepest_power = 2.25;
/// Both ends of a stationary envelope all but never fall through this many windows.
inline constexpr std::size_t sinking_windows = 4;
/// On a cycle, a drift is measured over the last three of this many parts of the returns.
inline constexpr std::size_t cycle_parts = 8;
/// Their two ratios agree to within this, as those of noise seldom do.
inline constexpr double ratio_leeway = 0.1;
}  // namespace drift

namespace ignorable {
/// The pace of a steady growth may change by this many e-folds, as it is a mean over a finite time.
inline constexpr double pace_leeway = 0.5;
/// No more than this share of it may come from populations that are dying.
inline constexpr double most_from_dying = 1e-3;
}  // namespace ignorable

}  // namespace refugia::analysis::criteria
