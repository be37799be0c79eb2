// The thresholds that decide labels are named in this folder, each with its reason. These are the
// ones that many rules share.
//
// A difference of a population's logarithm is in "e-folds". "Noise" is Context::noise(), and "a
// window" is one of RecordedOrbit::windows.
#pragma once

#include <cstddef>

namespace refugia::analysis::criteria {

namespace accuracy {
/// Local errors add up along an orbit to about this many times the solver's tolerance.
inline constexpr double noise_in_tolerances = 30;
/// Rounding errors outweigh any tighter tolerance.
inline constexpr double least_tolerance = 1e-13;
/// Keeps a scale above 0, so that it can divide, when atol is 0.
inline constexpr double least_scale = 1e-290;
/// Newton's method gives an equilibrium, and so its roots, to this relative accuracy.
inline constexpr double newton = 1e-9;
}  // namespace accuracy

/// Three windows show two changes, the fewest that tell a steady trend from a fading one.
inline constexpr std::size_t trend_windows = 3;

namespace forcing {
/// Within fewer periods, a winter would pass for a decay and a long summer for a rest.
inline constexpr double least_periods = 8;
/// A rest has no root under forcing. After this many periods a saddle would have shown itself.
inline constexpr double least_periods_of_rest = 256;
/// Returns that span fewer periods may repeat within one season only.
inline constexpr double least_periods_of_returns = 4;
/// A period this near, relatively, to a multiple of the forcing's is locked to it.
inline constexpr double locked_within = 1e-5;
/// An unfinished transient shifts the measured period by up to this many times its own size.
inline constexpr double locked_within_remainders = 3;
}  // namespace forcing

}  // namespace refugia::analysis::criteria
