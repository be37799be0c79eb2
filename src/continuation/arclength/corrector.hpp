// Newton's method on a problem and one linear condition.
#pragma once

#include <optional>

#include "continuation/arclength/problem.hpp"

namespace refugia::continuation {

enum class Guess { close, rough };

/// The solution in the hyperplane through `guess` that is normal to `normal`. Its tangent has
/// length 1 and points the way of `normal`.
std::optional<Point> correct(Problem& problem, Vector guess, const Vector& normal,
                             Guess quality = Guess::close);

/// Rebases the problem on the point, and corrects it on each new mesh. False if that fails.
bool settle(Problem& problem, Point& point);

/// The vector whose product with another is their inner product under the weights.
Vector weighted_normal(const Vector& weights, Vector direction);
double weighted_length(const Vector& weights, const Vector& change);

}  // namespace refugia::continuation
