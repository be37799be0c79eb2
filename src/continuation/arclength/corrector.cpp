#include "continuation/arclength/corrector.hpp"

#include <utility>

#include "continuation/criteria.hpp"
#include "continuation/linear/linear_solver.hpp"

namespace refugia::continuation {
namespace {

/// The index of a normal that holds one unknown fixed, which rounding must then not move.
std::optional<std::size_t> fixed_by(const Vector& normal) {
  if (std::ranges::count(normal, 0.0) + 1 != std::ssize(normal)) return std::nullopt;
  return std::ranges::find_if(normal, [](double value) { return value != 0; }) - normal.begin();
}

double relative_size(const Vector& change, const Vector& unknowns) {
  double size = 0;
  for (std::size_t i = 0; i < change.size(); ++i)
    size = std::max(size, std::abs(change[i]) / (1 + std::abs(unknowns[i]) / 30));
  return size;
}

}  // namespace

Vector weighted_normal(const Vector& weights, Vector direction) {
  for (std::size_t i = 0; i < direction.size(); ++i) direction[i] *= weights[i] * weights[i];
  return direction;
}

double weighted_length(const Vector& weights, const Vector& change) {
  return std::sqrt(dot(weighted_normal(weights, change), change));
}

// Factors are reused while they converge fast. The last step has fresh ones, for the tangent.
std::optional<Point> correct(Problem& problem, Vector guess, const Vector& normal, Guess quality) {
  const bool rough = quality == Guess::rough;
  const double tolerance = problem.accuracy().newton;
  const std::size_t size = guess.size();
  const std::optional<std::size_t> fixed = fixed_by(normal);
  LinearSolver solver;
  Entries jacobian;
  bool fresh = true;
  double last = HUGE_VAL;
  for (int left = rough ? criteria::newton::iterations_from_afar : criteria::newton::iterations;
       left > 0; --left) {
    Vector residual;
    jacobian.clear();
    if (!problem.evaluate(guess, residual, fresh ? &jacobian : nullptr)) return std::nullopt;
    residual.push_back(0);
    for (std::size_t i = 0; fresh && i < size; ++i) {
      if (normal[i] != 0) jacobian.push_back({size - 1, i, 0, normal[i]});
    }
    if (fresh && !solver.factor(size, jacobian)) return std::nullopt;
    Vector step = solver.solve(std::move(residual));
    if (fixed) step[*fixed] = 0;
    const double change = relative_size(step, guess);
    if (!is_finite(step) || (!rough && fresh && change > 2 * last && change > 100 * tolerance))
      return std::nullopt;
    if (!fresh && change > last / 2) {
      fresh = true;
      continue;
    }
    guess = plus(std::move(guess), rough ? -1 / std::max(1.0, change) : -1, step);
    if (fresh && change <= tolerance) {
      const Vector tangent = solver.solve(unit_vector(size, size - 1));
      const double stretch = weighted_length(problem.weights(guess), tangent);
      if (!std::isnormal(stretch)) return std::nullopt;
      return Point{std::move(guess), times(1 / stretch, tangent)};
    }
    const double contraction = last == HUGE_VAL ? change : change / last;
    fresh = contraction > 0.1 || change * contraction < tolerance / 4;
    last = change;
  }
  return std::nullopt;
}

bool settle(Problem& problem, Point& point) {
  constexpr int most_meshes = 8;
  for (int meshes = 0; meshes < most_meshes && problem.rebase(point); ++meshes) {
    Vector normal = weighted_normal(problem.weights(point.unknowns), point.tangent);
    // A point on an edge stays there.
    for (std::size_t k = 0; k < problem.slice().axes.size(); ++k) {
      const std::size_t i = problem.slice().index_of(k, normal);
      if ((point.unknowns[i] == 0 || point.unknowns[i] == 1) && std::abs(point.tangent[i]) > 1e-6)
        normal = unit_vector(normal.size(), i, point.tangent[i]);
    }
    std::optional<Point> corrected = correct(problem, point.unknowns, normal, Guess::rough);
    if (!corrected) return false;
    point.unknowns = std::move(corrected->unknowns);
    point.tangent = std::move(corrected->tangent);
  }
  return true;
}

}  // namespace refugia::continuation
