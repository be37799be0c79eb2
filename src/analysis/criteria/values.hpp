// Thresholds for states with a value, and for formulas that claims measure.
#pragma once

#include <cstddef>

namespace refugia::analysis::criteria {

namespace value_states {
/// About this many samples give a rough range for an undecided member, at little cost.
inline constexpr double samples = 16;
/// A sum below this share of its parts is what rounding leaves of 0.
inline constexpr double rounding = 2e-15;
/// Decay rates within this many noises of each other, relatively, were measured to be equal.
inline constexpr double tied_rate_noises = 30;
/// They surely differ only beyond this share, as one may hold a trace of a slower transient.
inline constexpr double distinct_rates = 0.01;
/// Off a cycle they are averages over a finite time, and must differ by this share.
inline constexpr double distinct_irregular_rates = 0.2;
/// A ratio that grows like t drifts by 1 e-fold in a run at its present pace; a settled one by
/// less.
inline constexpr double settled_ratio_drift = 0.1;
/// What is left of that drift may change a ratio of dying populations by this share.
inline constexpr double ratio_error = 0.05;
/// Bounds the cost of an integral whose integrand is not smooth; the rest goes into its error.
inline constexpr int most_panels = 64;
/// A condition is open at the instant it switches, which may be this share of the samples.
inline constexpr double most_unknown_share = 0.01;
/// A sample of a moving orbit has up to this many noises of error.
inline constexpr double ripple_noises = 10;
/// Parabolas through a period's samples find the extremes to this share of the range.
inline constexpr double cycle_error_share = 3e-4;
/// A stretch of a torus or of chaos may miss them by this share.
inline constexpr double irregular_error_share = 0.1;
/// A jump between two samples moves the mean by up to this share of the range.
inline constexpr double jump_error_share = 0.01;
/// This many samples of a period of t, at rest, are as dense as those of a cycle.
inline constexpr int samples_at_rest = 256;
/// A clock that the orbit does not keep to is tried at this many scattered phases,
inline constexpr std::size_t clock_phases = 64;
/// up to this many periods ahead, which covers a far slower clock and keeps the phases accurate.
inline constexpr double farthest_period = 1e5;
/// Four standard errors of the mean over those phases are this share of their spread.
inline constexpr double clock_error_share = 0.2;
/// Two sides of a claim count as equal if they surely differ by less than this share of their size.
inline constexpr double tie_tolerance = 1e-4;
/// A formula's corner between two samples is located to this share of their interval.
inline constexpr double corner_resolution = 1e-9;
/// A further sample this share of the interval from a corner shows a turning point beside it.
inline constexpr double beside_corner = 0.25;
/// Parabolas must fit a measured formula to this share of its value, or to its noise,
inline constexpr double misfit_share = 1e-7;
/// unless an interval has been halved this often, which bounds the cost.
inline constexpr int most_halvings = 6;
/// A formula says nothing if the states' errors leave its conditions open at this share of samples.
inline constexpr double most_open_share = 0.5;
}  // namespace value_states

}  // namespace refugia::analysis::criteria
