#include "continuation/equilibria/equilibrium_branch.hpp"

#include <numbers>

#include "continuation/arclength/boundary_starts.hpp"
#include "continuation/criteria.hpp"

namespace refugia::continuation {

Sample EquilibriumBranch::describe(const Point& point) {
  Sample sample = sample_of(setting(), solution_at(point.unknowns), setting().box.dimension() == 1);
  point.indicators.spectrum.describe(sample);
  return sample;
}

Start EquilibriumBranch::curve_from(const Point& point, BranchKind kind) const {
  return {.kind = kind, .solution = solution_at(point.unknowns), .axis = slice().axes[0]};
}

std::optional<Ending> EquilibriumBranch::ending_at(const Point& point) {
  std::optional<Ending> ending = EquilibriumProblem::ending_at(point);
  if (ending && ending->end == End::boundary) {
    ending->curves.push_back(limit_curve_from(solution_at(point.unknowns), ending->face,
                                              BranchKind::boundary, slice().axes[0]));
  }
  return ending;
}

std::optional<Finding> EquilibriumBranch::classify(const Crossing& crossing, const Point& point) {
  const Spectrum& spectrum = point.indicators.spectrum;
  if (!linearise(point.unknowns)) return std::nullopt;
  if (!crossing.is_smooth) return Finding{{SpecialKind::border_collision}};
  // An invader that grows only by oscillating would turn negative.
  if (crossing.what == Crossing::Of::invasion) {
    if (spectrum.invasions[crossing.index].imag() != 0) return std::nullopt;
    return invasion_at(setting(), solution_at(point.unknowns), invaders_mode(), slice().axes[0]);
  }
  if (crossing.what == Crossing::Of::turn) return root_at_zero(crossing, point);
  const Complex root = spectrum.residents.values.at(crossing.index);
  if (is_paired(root, field().is_map())) return hopf(point, std::abs(root.imag()));
  return root.imag() == 0 ? root_at_zero(crossing, point) : flip(point);
}

Finding EquilibriumBranch::root_at_zero(const Crossing& crossing, const Point& point) const {
  if (crossing.turns || crossing.is_vertical)
    return {.special = {SpecialKind::fold}, .curves = {curve_from(point, BranchKind::fold)}};
  const std::optional<Eigenvectors> vectors = characteristic().eigenvectors(0);
  if (!vectors) return {{SpecialKind::transcritical}};
  constexpr double error_at_branch_point = 1e-6;
  const bool is_pitchfork =
      std::abs(quadratic_coefficient(rest(), *vectors)) < error_at_branch_point;
  // The other branch's tangent lies in the plane of this one's and the eigenvector.
  Vector across = nearest_real(vectors->right);
  across.push_back(0);
  const Vector along = normalised(point.tangent);
  across = normalised(plus(across, -dot(across, along), along));
  Finding finding{.special = {is_pitchfork ? SpecialKind::pitchfork : SpecialKind::transcritical},
                  .curves = {curve_from(
                      point, is_pitchfork ? BranchKind::pitchfork : BranchKind::transcritical)}};
  finding.branches.push_back({BranchKind::equilibrium, solution_at(point.unknowns), across});
  return finding;
}

Finding EquilibriumBranch::flip(const Point& point) const {
  Finding finding{.special = {.kind = SpecialKind::period_doubling, .period = 1},
                  .curves = {curve_from(point, BranchKind::period_doubling)}};
  const auto vectors = characteristic().eigenvectors({0, std::numbers::pi});
  if (!vectors) return finding;
  Start start{.kind = BranchKind::cycle, .solution = solution_at(point.unknowns), .doublings = 1};
  Solution& cycle = start.solution;
  cycle.profile = resampled(cycle.mesh, cycle.profile, field().width(), Mesh::generations(2));
  cycle.mesh = Mesh::generations(2);
  cycle.period = 2;
  for (const double sign : {1, -1}) {
    for (const double value : nearest_real(vectors->right)) start.direction.push_back(sign * value);
  }
  finding.branches.push_back(std::move(start));
  return finding;
}

Finding EquilibriumBranch::hopf(const Point& point, double frequency) {
  const double period = 2 * std::numbers::pi / frequency;
  const HopfCoefficient coefficient = hopf_coefficient(rest(), frequency);
  Finding finding{.special = {.kind = SpecialKind::hopf,
                              .period = period,
                              .criticality = coefficient.criticality,
                              .lyapunov_coefficient = coefficient.lyapunov},
                  .curves = {curve_from(point, BranchKind::hopf)}};
  finding.curves[0].frequency = frequency;
  const std::optional<Eigenvectors> vectors = characteristic().eigenvectors({0, frequency});
  if (!vectors) return finding;
  finding.special.crossing_speed = crossing_speed(point, {0, frequency}, *vectors);
  // A map's Hopf point bears a closed curve, which is no cycle.
  if (field().is_map()) return finding;
  Start start{.kind = BranchKind::cycle, .solution = solution_at(point.unknowns)};
  Solution& cycle = start.solution;
  const Mesh mesh = Mesh::uniform(criteria::mesh::fewest_intervals);
  cycle.profile = resampled(cycle.mesh, cycle.profile, field().width(), mesh);
  cycle.mesh = mesh;
  cycle.period = period;
  for (std::size_t node = 0; node < mesh.nodes(); ++node) {
    const Complex turn = std::polar(1.0, 2 * std::numbers::pi * mesh.time_of(node));
    for (const Complex value : vectors->right) start.direction.push_back((turn * value).real());
  }
  finding.branches.push_back(std::move(start));
  return finding;
}

// The root moves so as to cancel the change of the matrix along the branch.
double EquilibriumBranch::crossing_speed(const Point& point, Complex root,
                                         const Eigenvectors& vectors) {
  const Complex slope = product(vectors.left, characteristic().slope_times(root, vectors.right));
  const double step = 1e-6 / largest(point.tangent);
  Complex change = 0;
  for (const double side : {-1, 1}) {
    if (!linearise(plus(point.unknowns, side * step, point.tangent))) return missing;
    change += side * product(vectors.left, characteristic().times(root, vectors.right));
  }
  const double stretch = setting().box.stretch(slice().place_of(point.unknowns))[slice().axes[0]];
  return -(change / slope).real() / (2 * step * point.tangent.back() * stretch);
}

}  // namespace refugia::continuation
