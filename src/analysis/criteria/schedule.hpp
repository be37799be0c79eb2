// When orbits are examined, and for how long they run.
#pragma once

#include <cstdint>

namespace refugia::analysis::criteria {

/// When the rules are applied. The windows, and so the labels, depend on it.
namespace schedule {
/// Before any distance is known, arrival is expected after this many decay times.
inline constexpr double first_decay_times = 4;
/// A slow decay must not put the first check off beyond this many of the model's time scales.
inline constexpr double first_time_scales = 40;
/// A check that comes too soon costs another, so each waits this many decay times more.
inline constexpr double spare_decay_times = 0.25;
/// A member that has not arrived within this many steps is probably going elsewhere.
inline constexpr std::int64_t steps_before_recording = 400;
/// Until then it is checked after at most this many steps, to notice that in time.
inline constexpr double most_steps_between_checks = 120;
/// Recording starts by this share of the run, which leaves enough windows for every rule.
inline constexpr double latest_recording = 0.125;
/// A window is this share of the time so far, so that windows outgrow any period and stay few.
inline constexpr double window_share = 0.25;
/// It spans this many periods of the forcing, so that every season is in it.
inline constexpr double window_periods = 2;
/// It spans this many steps, so that a check costs little beside them,
inline constexpr double window_steps = 32;
/// unless that is more than this share of the run, which would leave too few.
inline constexpr double window_steps_share = 1.0 / 32;
/// A last window below this share of the one before would show no trend, and is joined to it.
inline constexpr double shortest_last_window = 0.5;
/// A member at rest seldom leaves, so it is checked only when the time has grown by this factor.
inline constexpr double rest_factor = 4;
/// It takes long implicit steps once its distance should be this many tolerances: sooner they fail.
inline constexpr double still_tolerances = 0.3;
}  // namespace schedule

namespace horizon {
/// A run first lasts this many of the model's ordinary time scales: some thousand oscillations.
inline constexpr double time_scales = 2e4;
/// A lag or a season holds about this many ordinary time scales, as it holds one oscillation.
inline constexpr double time_scales_in_period = 10;
/// It also outlasts the slowest root by this factor, so that a decay at that rate is complete.
inline constexpr double slow_time_scales = 200;
/// No horizon is longer, so that sums of times stay finite.
inline constexpr double longest = 1e100;
/// The first check comes within this many times the first step, which is a very short one.
inline constexpr double first_steps = 4096;
/// An undecided member ends after about this many steps, ten times what nearly all points need,
inline constexpr std::int64_t steps = 400'000;
/// unless it has seen fewer than this many lags or seasons,
inline constexpr double least_lags = 200;
/// or doubling its time would by now take less than this share of them.
inline constexpr double cheap_share = 0.125;
/// Then it may take this many.
inline constexpr std::int64_t most_steps = 4'000'000;
/// With steps to spare the horizon recedes by this factor, which adds six windows,
inline constexpr double extension = 4;
/// but only so often, as rounding errors add up along a neutral direction.
inline constexpr int most_extensions = 8;
/// A run that is cut off above this has outgrown a double, and need not have blown up.
inline constexpr double end_of_range = 1e290;
}  // namespace horizon

}  // namespace refugia::analysis::criteria
