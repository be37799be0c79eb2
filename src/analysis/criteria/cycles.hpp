// Thresholds for returns to a section, and for cycles.
#pragma once

#include <cstddef>

namespace refugia::analysis::criteria {

namespace section {
/// In a deep trough the timing says little about the loop, so stay this many e-folds from the peak.
inline constexpr double deepest_level = 6;
/// Moving it loses the returns, so it stays unless this share of a half swing from an extreme.
inline constexpr double margin_share = 1.0 / 3;
/// This share of a net drift is taken off a range, so that an oscillating state is preferred.
inline constexpr double drift_discount = 0.99;
/// Bounds the memory of a member, and still holds several of the longest cycles.
inline constexpr std::size_t most_returns = 2048;
/// When it is full, dropping this many at once keeps the copying rare.
inline constexpr std::size_t dropped_returns = 512;
}  // namespace section

namespace return_map {
/// Crossings are interpolated, and so no more accurate than this at any tolerance.
inline constexpr double least_noise = 1e-9;
/// An amplitude, or a difference of returns, of this many noises is surely no numerical error.
inline constexpr double signal_noises = 30;
/// "Of late" means the last of this many parts of the returns, which leaves transients out.
inline constexpr std::size_t parts = 4;
/// This many returns show the amplitude, and more would only cost time.
inline constexpr std::size_t amplitude_returns = 16;
/// This many show how well a lag fits, likewise.
inline constexpr std::size_t lag_returns = 24;
/// A lag must fit this many times into the returns, to leave enough pairs to compare.
inline constexpr std::size_t least_lags = 5;
/// Within this many returns, any rotation of a circle comes close to repeating.
inline constexpr std::size_t longest_lag = 64;
}  // namespace return_map

namespace cycle {
/// The first return may be a transient, and three more show a repeat.
inline constexpr std::size_t fewest_returns = 4;
/// A period must have been seen this often, to repeat twice.
inline constexpr std::size_t fewest_periods = 3;
/// Eight doublings. Further ones lie closer together than the noise.
inline constexpr std::size_t most_loops = 256;
/// At the end, returns that differ by more than this share of the amplitude are not worth testing.
inline constexpr double candidate_mismatch = 0.1;
/// One return may match by chance, so at least this many are compared.
inline constexpr std::size_t fewest_compared = 2;
/// A change of more than this share of the amplitude in a period is a spiral, however small.
inline constexpr double most_change_per_period = 1e-4;
/// That allowance grows over this many periods only, or a long record would admit any spiral.
inline constexpr std::size_t most_periods_allowed = 10;
/// Over this many periods, a drift adds up and noise does not.
inline constexpr std::size_t many_periods = 16;
/// A loop this wide, relatively, is not the slow growth that follows a Hopf bifurcation.
inline constexpr double wide_amplitude = 0.3;
/// Returns that once changed this many times more than now were seen to converge.
inline constexpr double seen_slowing = 10;
/// Returns may agree better than they are known, which is at best to the noise over this.
inline constexpr double noise_over_least_remainder = 3;
/// Noise is no more than this many times larger over many periods than over one,
inline constexpr double most_scatter_growth = 1.5;
/// and was no more than this many times larger earlier on.
inline constexpr double most_earlier_scatter = 2;
/// Convergence is measured over three spans, each two of this many parts of the returns.
inline constexpr std::size_t convergence_parts = 10;
/// Changes that shrink to this share, span after span, are geometric and can be summed.
inline constexpr double geometric_ratio = 0.85;
/// A smaller ratio may be luck, and is not relied on in the sum.
inline constexpr double least_ratio = 0.1;
/// That sum may be this share of the amplitude. A power law, as at a bifurcation, leaves more.
inline constexpr double most_remaining = 0.02;
/// Changes that shrink more slowly will do if two spans give the same rate, to within this share.
inline constexpr double rate_leeway = 0.25;
/// Their sum is then known well enough to be this share.
inline constexpr double most_remaining_if_regular = 0.05;
/// Spans of a single period give a poorer ratio, so less may remain.
inline constexpr double most_remaining_if_short = 1e-3;
/// Changes below this many noises have no ratio to measure,
inline constexpr double unmeasurable_noises = 10;
/// and are accepted if below this share of what may remain.
inline constexpr double unmeasurable_share = 0.05;
/// A single loop accepted so may be growing slowly, with this many times its change to come.
inline constexpr double unmeasured_remainders = 10;
/// Successive periods must agree within this many remainders, or only the spans repeat.
inline constexpr double repeat_remainders = 4;
/// Loops differ if this many remainders apart, as alternate returns converge first near a doubling.
inline constexpr double distinct_remainders = 20;
/// Early on, a slowly fading alternation looks the same, so far more is asked.
inline constexpr double distinct_remainders_if_short = 500;
/// After this many periods it would have been seen to fade.
inline constexpr std::size_t long_record_periods = 64;
/// Returns slip steadily if two periods move them twice as far as one, to within this share.
inline constexpr double slip_leeway = 0.1;
/// If no return has come for this many periods, the orbit has left the cycle.
inline constexpr double overdue_periods = 1.01;
/// The extremes may be this many times less converged than the returns.
inline constexpr double error_in_remainders = 10;
/// A dying population must fall by this many remainders in a period, for its sign to be sure.
inline constexpr double least_fall_in_remainders = 30;
/// Arnoldi's method gives a multiplier's modulus to about this share.
inline constexpr double multiplier_error = 1e-3;
/// A multiplier this large is beyond its error, even where the orbit is still closing in.
inline constexpr double unstable_multiplier = 1.02;
/// A modulus within this many noises of 1 is that of a family of cycles, as with a conserved total.
inline constexpr double neutral_noises = 3;
/// One below this shows a cycle that attracts, even around a weak focus.
inline constexpr double attracting_multiplier = 0.98;
}  // namespace cycle

}  // namespace refugia::analysis::criteria
