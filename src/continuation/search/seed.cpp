#include "continuation/search/seed.hpp"

#include <utility>

#include "continuation/arclength/corrector.hpp"
#include "continuation/criteria.hpp"
#include "continuation/cycles/cycle_branch.hpp"
#include "continuation/cycles/cycle_curve.hpp"
#include "continuation/equilibria/equilibrium_branch.hpp"
#include "continuation/equilibria/equilibrium_curve.hpp"

namespace refugia::continuation {
namespace {

/// Infinite if it ends outside.
double motion_in_box(const Problem& problem, const Vector& from, const Vector& to) {
  const Place start = problem.slice().place_of(from), end = problem.slice().place_of(to);
  const auto is_inside = [](double at) {
    return at > -criteria::step::beyond_edge && at < 1 + criteria::step::beyond_edge;
  };
  return std::ranges::all_of(end, is_inside) ? distance_between(start, end) : HUGE_VAL;
}

/// With one parameter held. On a curve that is first the one that was not free on its line.
std::optional<Point> solution_near(Problem& problem, const Vector& guess, std::size_t line_axis) {
  problem.begin_near(guess);
  const std::size_t count = problem.slice().axes.size();
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t held = problem.slice().index_of((line_axis + 1 + k) % count, guess);
    std::optional<Point> point =
        correct(problem, guess, unit_vector(guess.size(), held), Guess::rough);
    if (point && motion_in_box(problem, guess, point->unknowns) < 0.01) return point;
  }
  return std::nullopt;
}

/// With the invaders rare enough for the transcritical point to be a good guess.
std::optional<Point> invaded_solution(Problem& problem, Vector guess, Vector direction) {
  direction.resize(guess.size());
  for (int attempt = 0; attempt < 4; ++attempt) {
    problem.begin_near(guess);
    std::optional<Point> point = correct(problem, guess, direction, Guess::rough);
    if (point && motion_in_box(problem, guess, point->unknowns) < 0.01) return point;
    guess = plus(std::move(guess), -4, direction);
  }
  return std::nullopt;
}

/// So close to the bifurcation that the branch is still straight, and no other lies between.
/// At a branch point the direction is no tangent, as the branches cross at any angle.
std::optional<Point> solution_beside(Problem& problem, const Vector& origin, Vector direction,
                                     bool is_tangent) {
  direction.resize(origin.size());
  direction = times(1 / largest(direction), direction);
  double distance = 0.01;
  std::optional<Point> bent;  // a cycle with corners may give no straighter one
  for (int attempt = 0; attempt < 10; ++attempt, distance /= 4) {
    const Vector guess = plus(origin, distance, direction);
    problem.begin_near(guess);
    std::optional<Point> point = correct(problem, guess, direction);
    if (!point || motion_in_box(problem, guess, point->unknowns) > 1e-3) continue;
    if (!is_tangent || largest(plus(point->unknowns, -1, guess)) < 0.1 * distance) return point;
    if (!bent) bent = std::move(point);
  }
  if (bent) problem.begin_near(bent->unknowns);
  return bent;
}

/// A second multiplier 1 at a value of the grid is taken for a family of cycles, as around a
/// centre.
bool is_neutral(Problem& problem, const Point& point) {
  const Exponents exponents = problem.inspect(point.unknowns).spectrum.residents;
  return exponents.complete && std::ranges::any_of(exponents.values, [&](Complex value) {
           return std::abs(value) <= exponents.noise;
         });
}

/// The problem, and the start as its unknowns.
std::pair<std::unique_ptr<Problem>, std::optional<Vector>> pose(const Setting& setting,
                                                                const Start& start,
                                                                const Slice& slice) {
  const Solution& solution = start.solution;
  if (start.kind == BranchKind::equilibrium) {
    Vector unknowns = solution.profile;
    slice.append(solution.place, unknowns);
    return {std::make_unique<EquilibriumBranch>(setting, start, slice), unknowns};
  }
  if (solution.is_equilibrium()) {
    auto curve = std::make_unique<EquilibriumCurve>(setting, start);
    std::optional<Vector> unknowns = curve->first_unknowns(start);
    return {std::move(curve), std::move(unknowns)};
  }
  std::unique_ptr<CycleProblem> cycles;
  if (start.kind == BranchKind::cycle) {
    cycles = std::make_unique<CycleBranch>(setting, start, slice);
  } else {
    cycles = std::make_unique<CycleCurve>(setting, start);
  }
  Vector unknowns = cycles->unknowns_of(solution);
  return {std::move(cycles), std::move(unknowns)};
}

}  // namespace

Seed seed_from(const Setting& setting, const Start& start, const Slice& slice) {
  if (!is_finite(start.solution.profile)) return {};
  auto [problem, guess] = pose(setting, start, slice);
  if (!guess) return {};
  std::optional<Point> point;
  bool is_one_way = false;
  if (start.direction.empty()) {
    point = solution_near(*problem, *guess, start.axis);
  } else if (!start.limit_face.empty()) {
    point = invaded_solution(*problem, *guess, start.direction);
  } else {
    is_one_way = start.direction.size() == start.solution.profile.size();
    point = solution_beside(*problem, *guess, start.direction, is_one_way);
  }
  // A jump is no obstacle once the mesh has an edge there.
  const std::optional<End> suspected = problem->obstacle(point ? point->unknowns : *guess);
  if (!point || problem->has_collapsed(*point) || !settle(*problem, *point) ||
      problem->has_collapsed(*point))
    return {.failure = suspected.value_or(End::no_convergence)};
  if (const std::optional<End> obstacle = problem->obstacle(point->unknowns))
    return {.failure = *obstacle};
  if (problem->is_coarse(point->unknowns)) return {.failure = End::mesh_limit};
  if (start.kind == BranchKind::cycle && start.direction.empty() && is_neutral(*problem, *point))
    return {.failure = End::degenerate};
  Vector signature = problem->describe(*point).signature;
  return {std::move(problem), std::move(*point), std::move(signature), is_one_way};
}

}  // namespace refugia::continuation
