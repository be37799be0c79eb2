// Thresholds for orbits to count as on one attractor.
#pragma once

namespace refugia::analysis::criteria {

namespace grouping {
/// Bounds on one attractor may differ by this share of the range, beyond their stated errors.
inline constexpr double bound_slack = 1e-4;
/// Two runs on one chaotic set reach its rare extremes at different times.
inline constexpr double chaotic_bound_slack = 0.15;
/// Means converge faster than extremes, and get this share of the slack.
inline constexpr double mean_slack_share = 1.0 / 3;
/// Periods of one cycle may differ by this share, beyond the relative error of the bounds,
inline constexpr double period_slack = 1e-3;
/// but never by so much that a period could pass for a multiple of itself.
inline constexpr double widest_period_slack = 0.2;
}  // namespace grouping

}  // namespace refugia::analysis::criteria
