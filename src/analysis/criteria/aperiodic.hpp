// Thresholds for Lyapunov exponents, tori and chaos.
#pragma once

#include <cstddef>

namespace refugia::analysis::criteria {

namespace lyapunov {
/// Tangents take this share of their record to turn towards the fastest direction.
inline constexpr double transient_share = 0.1;
/// Enough batches for a standard error, and few enough for each to outlast the correlations.
inline constexpr int batches = 10;
/// Tangents double the cost, so they wait for this many irregular returns,
inline constexpr std::size_t returns_before_tangents = 32;
/// or for this share of the run, which leaves time to measure an exponent.
inline constexpr double latest_tangents = 0.25;
}  // namespace lyapunov

namespace benettin {
/// What is left of a tangent below this share of it is rounding error, and no new direction.
inline constexpr double independent_share = 1e-12;
/// Renormalising after this many e-folds keeps tangents at the scale of their tolerance.
inline constexpr double wanted_change = 3;
/// One change is a noisy guide, so the interval changes by no more than these factors.
inline constexpr double least_factor = 0.25, greatest_factor = 2;
/// The record has at least this many entries, to fill the batches.
inline constexpr double least_entries = 16;
/// That need not bring renormalisations closer than this many steps, as each has a cost.
inline constexpr double least_steps = 48;
/// The first interval is this share of that, as the growth is not yet known.
inline constexpr double first_interval_share = 0.125;
/// Bounds the memory of a member; the record is thinned when it is reached.
inline constexpr std::size_t most_entries = 512;
}  // namespace benettin

/// What tori and chaos have in common.
namespace aperiodic {
/// This share of the run is left out of the bounds as a transient.
inline constexpr double transient_share = 0.25;
/// To stop early takes this many returns, for the extremes to be met and transient chaos to end.
inline constexpr std::size_t returns_to_stop = 1000;
/// At the end this many will do, a few for each batch of the exponent.
inline constexpr std::size_t returns_at_end = 40;
/// A range is taken to be at least this many noises, so that a still state counts as steady.
inline constexpr double least_range_noises = 100;
/// A bound or mean may be off by this many times its change between the halves of the record.
inline constexpr double error_in_changes = 2;
/// The halves may agree by chance, so a bound may be off by this share of the range besides,
inline constexpr double bound_error_share = 0.02;
/// and a mean, which converges faster, by this share.
inline constexpr double mean_error_share = 0.01;
}  // namespace aperiodic

namespace chaos {
/// Fewer returns give too few in each part to compare.
inline constexpr std::size_t fewest_returns = 12;
/// Returns that differ by less than this share of the amplitude may be nearing a cycle,
inline constexpr double small_mismatch = 1.0 / 30;
/// and are, if the difference has shrunk to this share over half the record.
inline constexpr double contraction = 0.7;
/// Shear grows a tangent in proportion to the returns, and by up to this many e-folds besides.
inline constexpr double shear_margin = 2;
/// Growth must be this many times what shear explains.
inline constexpr double least_growth_in_shears = 1.5;
/// The exponent must be this many standard errors above 0.
inline constexpr double least_standard_errors = 3;
/// It is measured again from this share of its record on, since transient chaos ends,
inline constexpr double late_share = 0.8;
/// and so short an estimate must keep this share of the whole one.
inline constexpr double least_late_exponent = 0.2;
/// Extremes that move by more than this share of the range between the halves are a trend.
inline constexpr double most_change = 0.3;
/// To stop early, the exponent must be known to this relative error.
inline constexpr double error_to_stop = 0.04;
}  // namespace chaos

namespace torus {
/// Returns that repeat within this many noises may yet prove to be a cycle.
inline constexpr double near_repeat_noises = 100;
/// Once a forced orbit's tangent has changed by this many e-folds, no transient is left,
inline constexpr double full_contraction = -60;
/// and its extremes need only hold to this share of the range.
inline constexpr double most_change_if_contracted = 0.15;
/// Fewer returns do not fill a circle.
inline constexpr std::size_t fewest_returns = 100;
/// Shear grows a tangent tenfold, or 2.3 e-folds, over the measured part of its record.
inline constexpr double most_growth = 2.6;
/// A torus is filled evenly, so its extremes hold to this share of the range.
inline constexpr double most_change = 0.01;
/// The first of this many parts of the returns is left out as a transient.
inline constexpr std::size_t parts = 5;
/// Differences of returns must be the same in both halves to within this share, to stop early.
inline constexpr double tolerance = 0.03;
/// At the end it is the returns over this, as a longer record would show a slower decay,
inline constexpr double returns_per_tolerance = 4000;
/// but never more than this.
inline constexpr double widest_tolerance = 0.1;
/// Returns must have travelled this many diameters to have gone round, which a drift does not.
inline constexpr double least_diameters = 2;
/// Differences above this share of the amplitude mean that loops miss the section, and no lag fits.
inline constexpr double no_lag_fits = 0.1;
/// Extremes that hold to this share of the range show that the second frequency is not fading,
inline constexpr double held_change = 0.003;
/// if that is also below this share of what a fading by the tolerance would do.
inline constexpr double held_share_of_fading = 1.0 / 3;
/// The differences of returns then need only agree to within this share.
inline constexpr double tolerance_if_held = 0.3;
}  // namespace torus

}  // namespace refugia::analysis::criteria
