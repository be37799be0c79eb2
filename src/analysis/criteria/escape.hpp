// Thresholds for growth without bound.
#pragma once

#include <array>
#include <cstddef>

namespace refugia::analysis::criteria {

namespace escape {
/// Growth must be at least this power of t, which an approach to a bound soon falls below.
inline constexpr double least_power = 0.1;
/// A power that drops below this share of itself from window to window is levelling off.
inline constexpr double least_power_kept = 0.9;
/// No model has a bound as large as this, so growth beyond it needs no trial.
inline constexpr double enormous = 1e60;
/// Rates are tried this many e-folds further out, near and far, to find any bound.
inline constexpr std::array<double, 5> trial_rises{1, 3, 10, 30, 90};
/// That must move the other states by fewer e-folds than this over a run, or they may stop it.
inline constexpr double most_effect_on_others = 1;
/// At an overflow, states above this power of the largest are escaping with it.
inline constexpr double overflow_power = 0.5;
/// Another state is still if it was over this many windows, as one may hold a turning point.
inline constexpr std::size_t still_windows = 2;
/// Growth is slowing if its rate fell through this many windows, which a ripple seldom makes it do.
inline constexpr std::size_t slowing_windows = 4;
/// The rate has a positive limit if the falls that are to come add up to less than this share.
inline constexpr double most_rate_lost = 0.25;
/// A power of t that changes by less than this share in a window, and ever less, has a limit.
inline constexpr double power_leeway = 0.03;
/// A power or a slope that changes by less than this share is steady.
inline constexpr double steady_leeway = 1e-3;
/// Terms that are not linear may be this share of the growth of a swing.
inline constexpr double most_nonlinear_share = 0.1;
}  // namespace escape

namespace swings {
/// A swing of this many e-folds spans the range of a double, and the next may not be followed.
inline constexpr double least_depth = 700;
/// A peak must be this many e-folds above the one before, far more than the solver's drift,
inline constexpr double least_rise = 0.01;
/// and the next must rise by at least this share as much.
inline constexpr double least_rise_kept = 0.9;
/// Swings that grow fast leave time for only two peaks, which must be this many e-folds apart.
inline constexpr double least_single_rise = 1;
/// With no limit of its own, a population is turned round only by another.
inline constexpr std::size_t fewest_populations = 2;
}  // namespace swings

}  // namespace refugia::analysis::criteria
