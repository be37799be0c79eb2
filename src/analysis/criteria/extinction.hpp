// Thresholds for populations that die out.
#pragma once

#include <array>
#include <cstddef>

namespace refugia::analysis::criteria {

namespace extinction {
/// At this logarithm a population is negligible, while products of several stay within a double.
inline constexpr double vanishing = -70;
/// A second, lower one shows whether a per-capita rate has reached a limit.
inline constexpr double beyond_vanishing = -98;
/// It has, if it rises between the two by less than this share of the decay rate.
inline constexpr double limit_tolerance = 1e-4;
/// The peaks must have fallen this many e-folds over two windows for a run to stop early.
inline constexpr double least_fall = 1;
/// At the end no more evidence will come, and the trial rates carry the proof.
inline constexpr double least_fall_at_end = 0.05;
/// A fall that slows to less than this share of its pace is levelling off.
inline constexpr double least_pace_kept = 0.5;
/// Rises below this share of a window's range are rounding errors in a monotone fall.
inline constexpr double monotone_within = 1e-6;
/// A rise is part of an oscillating fall, and no recovery, if this many earlier windows had one.
inline constexpr int least_earlier_rises = 2;
/// It must also be no more than this many times the largest of those,
inline constexpr double rise_in_earlier_rises = 4;
/// plus this many e-folds, as the windows cut an oscillation at any phase.
inline constexpr double rise_margin = 1;
/// A dying population keeps this share of its expected decay rate, now and when it is rarer.
inline constexpr double least_rate_kept = 0.8;
/// Its loss must change the others' rates by less than this share of the slowest decay rate.
inline constexpr double most_effect_on_others = 0.2;
/// Rates are also tried this many e-folds further down, where an Allee threshold may lie.
inline constexpr std::array<double, 3> trial_falls{4, 1.5, 0.4};
/// And this many below the peak of the last lag, where a hump of births may lie.
inline constexpr std::array<double, 6> falls_from_peak{0, 1, 2, 3.5, 6, 10};
}  // namespace extinction

/// The ratio of two dying populations, which can decide their rates.
namespace dying_ratio {
/// A ratio that moves fewer e-folds in a window has reached its limit.
inline constexpr double settled_drift = 1e-4;
/// At the end, when the windows are longest, it may move this many.
inline constexpr double settled_drift_at_end = 1e-2;
/// A drift of this many e-folds in a window is too large to be part of a swing,
inline constexpr double clear_drift = 15;
/// so its speed need only match that of the window before to within this share.
inline constexpr double clear_drift_leeway = 0.6;
/// A smaller drift must have kept its speed over this many earlier windows,
inline constexpr std::size_t steady_windows = 3;
/// and to within this share, which no swing does.
inline constexpr double steady_drift_leeway = 0.1;
/// Speeds within this share of the last one all have its sign, and so are no swing.
inline constexpr double same_direction_leeway = 0.99;
/// A swing is judged over this many windows, enough for it to have turned.
inline constexpr std::size_t swing_windows = 8;
/// It goes to and fro if its net change is below this share of its path.
inline constexpr double most_net_share = 0.7;
/// A growing swing would have shown in a fall of this many e-folds; fewer must do at the end.
inline constexpr double least_depth = 1000, least_depth_at_end = 40;
/// It would have slowed the fall by more than this share; again less is asked at the end.
inline constexpr double pace_leeway = 0.005, pace_leeway_at_end = 0.05;
/// Rates are tried this many e-folds along the drift, to find a turn that lies near,
inline constexpr std::array<double, 4> trial_shifts{0.5, 1.5, 4, 10};
/// and this many against it, in case the drift is part of a swing,
inline constexpr double trial_shift_back = -1.5;
/// and this many beyond the widest gap, where the ratio is as good as 0 or infinite.
inline constexpr double far_shift = 40;
/// There, a rate that rises by less than this share of the decay rate does not depend on the ratio.
inline constexpr double negligible_rise = 0.05;
/// One that rises more is harmless if this share of the decay rate is left.
inline constexpr double least_rate_left = 0.2;
}  // namespace dying_ratio

namespace running_out {
/// At this share of its size, and at its square, a loss per head that has a limit has reached it.
inline constexpr double rare = 1e-30;
/// It has none if it grows by this factor from the one to the other.
inline constexpr double steepening = 1.01;
}  // namespace running_out

}  // namespace refugia::analysis::criteria
