#include "continuation/cycles/cycle_branch.hpp"

#include <utility>

#include "continuation/arclength/boundary_starts.hpp"
#include "continuation/linear/linear_solver.hpp"
#include "continuation/linear/multipliers.hpp"

namespace refugia::continuation {

Sample CycleBranch::describe(const Point& point) {
  Sample sample = sample_of(setting(), solution_at(point.unknowns), setting().box.dimension() == 1);
  point.indicators.spectrum.describe(sample);
  return sample;
}

std::optional<Ending> CycleBranch::ending_at(const Point& point) {
  std::optional<Ending> ending = CycleProblem::ending_at(point);
  if (ending && !ending->branches.empty())
    ending->branches[0].doublings = std::max(doublings_ - 1, 0);
  if (ending && ending->end == End::boundary) {
    ending->curves.push_back(limit_curve_from(solution_at(point.unknowns), ending->face,
                                              BranchKind::boundary, slice().axes[0]));
  }
  return ending;
}

std::optional<Finding> CycleBranch::classify(const Crossing& crossing, const Point& point) {
  const Spectrum& spectrum = point.indicators.spectrum;
  const Solution solution = solution_at(point.unknowns);
  const auto plain = [&](SpecialKind kind) {
    return Finding{{.kind = kind, .period = solution.period}};
  };
  // A flow's multipliers jump only by the error of the mesh, where the cycle passes a corner.
  if (!crossing.is_smooth && field().is_map()) return plain(SpecialKind::border_collision);
  if (crossing.what == Crossing::Of::invasion) {
    if (spectrum.invasions[crossing.index].imag() != 0) return std::nullopt;
    return invasion(point);
  }
  const Complex exponent =
      crossing.what == Crossing::Of::turn ? 0 : spectrum.residents.values.at(crossing.index);
  if (is_paired(exponent, true)) return plain(SpecialKind::torus);
  if (exponent.imag() != 0) return doubling(point);
  if (!crossing.turns && !crossing.is_vertical) return branch_point(point);
  Finding fold = plain(SpecialKind::cycle_fold);
  fold.curves.push_back(
      {.kind = BranchKind::cycle_fold, .solution = solution, .axis = slice().axes[0]});
  return fold;
}

Finding CycleBranch::invasion(const Point& point) {
  Solution solution = solution_at(point.unknowns);
  const auto invaders = collocation_at(point.unknowns).invaders();
  const auto vectors = invaders
                           ? null_vectors(invaders->equations.size, invaders->equations.couplings)
                           : std::nullopt;
  if (!vectors) return {{.kind = SpecialKind::transcritical, .period = solution.period}};
  solution.profile = resampled(mesh(), solution.profile, field().width(), invaders->mesh);
  solution.mesh = invaders->mesh;
  return invasion_at(setting(), solution, vectors->right, slice().axes[0]);
}

Finding CycleBranch::doubling(const Point& point) {
  Solution solution = solution_at(point.unknowns);
  Finding finding{{.kind = SpecialKind::period_doubling, .period = solution.period}};
  finding.curves.push_back(
      {.kind = BranchKind::period_doubling, .solution = solution, .axis = slice().axes[0]});
  const auto vectors =
      null_vectors(profile_size(), antiperiodic(variational_equations(point.unknowns).couplings));
  if (!vectors) return finding;
  Vector direction = vectors->right;
  for (const double value : vectors->right) direction.push_back(-value);
  const Vector once = solution.profile;
  solution.profile.insert(solution.profile.end(), once.begin(), once.end());
  solution.mesh = mesh().doubled();
  solution.period *= 2;
  finding.branches.push_back({.kind = BranchKind::cycle,
                              .solution = std::move(solution),
                              .direction = std::move(direction),
                              .doublings = doublings_ + 1});
  return finding;
}

// As where a symmetric cycle loses its symmetry. The other branch leaves along the null vector that
// is normal to this one.
Finding CycleBranch::branch_point(const Point& point) {
  const Solution solution = solution_at(point.unknowns);
  Finding finding{{.kind = SpecialKind::cycle_branch_point, .period = solution.period}};
  Vector residual;
  Entries jacobian;
  if (!evaluate(point.unknowns, residual, &jacobian)) return finding;
  for (std::size_t i = 0; i < point.tangent.size(); ++i)
    jacobian.push_back({residual.size(), i, 0, point.tangent[i]});
  if (const auto vectors = null_vectors(point.unknowns.size(), jacobian)) {
    finding.branches.push_back({.kind = BranchKind::cycle,
                                .solution = solution,
                                .direction = vectors->right,
                                .doublings = doublings_});
  }
  return finding;
}

}  // namespace refugia::continuation
