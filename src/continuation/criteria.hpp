// The thresholds of continuation. All are free of units: a parameter's range has length 1, a
// population counts by its logarithm, and any other state by its size in the study.
#pragma once

#include <cstddef>

namespace refugia::continuation::criteria {

namespace step {
/// Lengths along a branch. The longest give a smooth drawing.
inline constexpr double longest_for_equilibria = 0.02, longest_for_cycles = 0.03;
/// The most that a corrector may change a coordinate of an equilibrium.
inline constexpr double leeway_of_equilibria = 0.05;
inline constexpr double first = 0.005, shortest = 1e-9;
/// The turn of the tangent that is aimed at, and the greatest, in radians.
inline constexpr double usual_turn = 0.12, greatest_turn = 0.3;
/// A turn that does not shrink with steps this short is a corner, and is taken as it is.
inline constexpr double corner = 1e-6;
/// A root that heads for the axis is passed by this factor at most, so that it cannot cross and
/// come back unseen. Windows narrower than `finest_window` may still be missed.
inline constexpr double overshoot = 1.5, finest_window = 1e-4;
/// The longest step into an end, or over a bifurcation on a mesh that has become too coarse.
inline constexpr double careful = 1e-3;
inline constexpr std::size_t most = 2500;
/// A model may be singular on an edge. A branch that fails this close to one has reached it.
inline constexpr double at_edge = 1e-5;
/// A curve that runs along an edge may be this far outside, by rounding errors.
inline constexpr double beyond_edge = 1e-11;
}  // namespace step

namespace newton {
/// The last correction. Convergence is quadratic, so the error is about its square.
inline constexpr double for_equilibria = 1e-8, for_cycles = 1e-6;
inline constexpr int iterations = 12, iterations_from_afar = 40;
}  // namespace newton

namespace location {
/// A test function is brought down to this share of its values at the ends of the step.
inline constexpr double for_equilibria = 1e-12, for_cycles = 1e-6;
/// If it stays above this share, it has a jump or a pole, and no zero.
inline constexpr double jump = 1e-4;
/// Normal-form coefficients below this are rounding errors.
inline constexpr double zero_coefficient = 1e-10;
/// Where the parameter's share of the tangent is below this, the branch counts as vertical.
inline constexpr double vertical = 1e-4;
}  // namespace location

namespace mesh {
/// The error aimed at in an interval, relative to the cycle's amplitude. It puts the special points
/// of cycles within about 1e-7.
inline constexpr double target = 1e-7;
/// A mesh is renewed once an error is this many times the target.
inline constexpr double renewal = 5;
inline constexpr std::size_t fewest_intervals = 12, most_intervals = 800;
}  // namespace mesh

namespace spectrum {
/// Roots are found down to this real part, times the longest lag; multipliers down to its
/// exponential. That is far enough to see them coming.
inline constexpr double depth = 0.4;
/// The rounding error of a root, relative to the size of the linearisation.
inline constexpr double rounding = 1e-12;
/// Bounds on the error that is assumed of a cycle's exponent. Beyond the second it is unknown.
inline constexpr double least_error = 1e-6, greatest_error = 0.05;
/// Beside a greater multiplier than this, rounding hides those near the unit circle.
inline constexpr double greatest_multiplier = 1e11;
}  // namespace spectrum

namespace ending {
/// A population has reached 0 once the parameters move by less than this for each e-fold of its
/// fall. It is also about the distance that is left.
inline constexpr double stall_of_equilibria = 1e-9, stall_of_cycles = 1e-6;
/// Beyond this multiple of its size, a state that grows while the parameters stall is unbounded.
inline constexpr double unbounded = 1e6;
/// A period diverges only beside an equilibrium, where the speed falls to this share of its mean.
/// That tells it from a canard, whose period also grows while the parameter stalls.
inline constexpr double lingering = 1e-3;
/// The distance to a homoclinic orbit that may be left when the method can go no further.
inline constexpr double near_homoclinic = 1e-4;
/// A cycle has shrunk to its Hopf point, or to its period doubling, at this share of an ordinary
/// amplitude and this distance in the box. Any smaller, and its multiplier could not be told
/// from 1.
inline constexpr double collapsed = 0.015, near_collapse = 3e-4;
/// After so many neutral cycles at the same parameters, they are a family such as a centre has.
inline constexpr int steps_of_degenerate = 40;
}  // namespace ending

namespace search {
/// The most values of the grid that give starting points, with one parameter and with two.
inline constexpr std::size_t values_of_one = 65, values_of_two = 17;
/// With two: the lines in each direction on which cycles are followed, and the values on each at
/// which the model is simulated.
inline constexpr std::size_t lines_with_cycles = 5, simulated_on_line = 9;
/// Each doubling of a cascade doubles the cost, and moves the parameter a fifth as far.
inline constexpr int doublings_of_flows = 3, doublings_of_maps = 6, doublings_on_lines = 1;
inline constexpr std::size_t most_branches = 400;
/// Of a simulation: about a thousand oscillations.
inline constexpr long steps_of_member = 60'000;
}  // namespace search

}  // namespace refugia::continuation::criteria
